#!/usr/bin/env bash
# Installs the programs that the interop tests run against. Needs Debian, Go and Python 3.
# What is already there is kept, so a second run takes no time.
# With --bench, also the readers that `npm run bench` compares with.
set -euo pipefail

peers="${PIPWELL_PEERS_DIR:-${XDG_CACHE_HOME:-$HOME/.cache}/pipwell-peers}"
opa_version=v1.22.4
debian_packages=(slapd ldap-utils postgresql mariadb-server chromium openssh-client openssl)

install_debian_packages() {
  local missing=() sudo=()
  for name in "${debian_packages[@]}"; do
    dpkg-query -W -f '${Status}' "$name" 2>/dev/null | grep -q 'ok installed' || missing+=("$name")
  done
  [ ${#missing[@]} -gt 0 ] || return 0
  [ "$(id -u)" = 0 ] || sudo=(sudo)
  "${sudo[@]}" apt-get update -qq
  # RUNLEVEL=1 keeps the packages from starting their servers: each test starts its own, on loopback.
  "${sudo[@]}" env RUNLEVEL=1 DEBIAN_FRONTEND=noninteractive \
    apt-get install -qq -y --no-install-recommends "${missing[@]}" >/dev/null
}

install_opa() {
  [ "$(cat "$peers/bin/opa.version" 2>/dev/null)" != "$opa_version" ] || return 0
  GOBIN="$peers/bin" CGO_ENABLED=0 go install "github.com/open-policy-agent/opa@$opa_version"
  echo "$opa_version" >"$peers/bin/opa.version"
}

# Each tool has a virtualenv of its own, because their requirements clash.
install_python_tool() {
  local folder="$peers/$1"
  shift
  [ "$(cat "$folder/installed" 2>/dev/null)" != "$*" ] || return 0
  python3 -m venv --clear "$folder"
  "$folder/bin/pip" install --quiet --disable-pip-version-check "$@"
  echo "$*" >"$folder/installed"
}

install_bench_peers() {
  npm install --prefix "$peers/bench" --silent --no-audit --no-fund --ignore-scripts --save-exact \
    @roadiehq/catalog-backend-module-okta@1.4.1 @backstage/plugin-catalog-backend-module-ldap@0.12.9 \
    @backstage/config@1.3.11
}

mkdir -p "$peers/bin"
install_opa &
opa_install=$!
install_debian_packages
install_python_tool opal opal-server==0.9.9 opal-client==0.9.9
install_python_tool moto 'moto[server]>=5,<6'
install_python_tool cfn-lint 'cfn-lint>=1,<2'
install_python_tool schemathesis 'schemathesis>=4,<5'
[ "${1:-}" != --bench ] || install_bench_peers
wait "$opa_install"
echo "The interop peers are in $peers"
