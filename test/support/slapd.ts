// const slapd = await startSlapd({ ldif: readFileSync(file, 'utf8') });  // the first entry is the base
// await api.call('POST', '/connections', { name: 'Directory', ...slapd.connection });
// await slapd.modify('dn: cn=crew,...\nchangetype: modify\ndelete: member\nmember: cn=...');  // any LDIF changes
// await slapd.stop();
import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { mkdir, mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import { connect } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { freePort, startPeer } from './peers.ts';

const run = promisify(execFile);
const SCHEMAS = ['core', 'cosine', 'inetorgperson', 'nis'];
const ADMIN_PASSWORD = 'slapd-admin-password';

// Active Directory's group class, which some public test directories use.
const GROUP_CLASS = `
attributetype ( 1.2.840.113556.1.4.750 NAME 'groupType' SYNTAX 1.3.6.1.4.1.1466.115.121.1.27 SINGLE-VALUE )
objectclass ( 1.2.840.113556.1.5.8 NAME 'Group' SUP top STRUCTURAL MUST ( groupType $ cn ) MAY member )`;

async function createCertificate(dir, names) {
  const [key, certificate] = [join(dir, 'key.pem'), join(dir, 'certificate.pem')];
  const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 2 -subj /CN=slapd';
  await run('openssl', [
    ...request.split(' '),
    '-addext',
    `subjectAltName=${names}`,
    '-keyout',
    key,
    '-out',
    certificate,
  ]);
  return {
    pem: await readFile(certificate, 'utf8'),
    directives: `TLSCertificateFile ${certificate}\nTLSCertificateKeyFile ${key}`,
  };
}

async function accepts(port) {
  const socket = connect(port, '127.0.0.1');
  await once(socket, 'connect');
  socket.destroy();
}

/**
 * A real OpenLDAP on loopback. `tls` is true, or the names for its certificate. `directives` are lines for the
 * database in slapd.conf, such as limits and access rules; the administrator in `connection` is exempt from both.
 */
export async function startSlapd({ ldif, tls = false, directives = '' }) {
  const dir = await mkdtemp(join(tmpdir(), 'pipwell-slapd-'));
  const baseDn = /^dn: (.+)$/m.exec(ldif)[1];
  const adminDn = `cn=admin,${baseDn}`;
  const certificate = tls && (await createCertificate(dir, tls === true ? 'DNS:localhost,IP:127.0.0.1' : tls));
  const [configuration, data] = [join(dir, 'slapd.conf'), join(dir, 'data.ldif')];
  await mkdir(join(dir, 'db'));
  await writeFile(data, ldif.replace(/^version: 1$/m, ''));
  await writeFile(
    configuration,
    `${SCHEMAS.map((name) => `include /etc/ldap/schema/${name}.schema`).join('\n')}
${GROUP_CLASS}
modulepath /usr/lib/ldap
moduleload back_mdb
moduleload ppolicy
${certificate ? certificate.directives : ''}
database mdb
suffix "${baseDn}"
rootdn "${adminDn}"
rootpw ${ADMIN_PASSWORD}
directory ${join(dir, 'db')}
maxsize 8589934592
dbnosync
index objectClass,entryUUID,member,memberUid eq
${directives}
`,
  );
  await run('/usr/sbin/slapadd', ['-q', '-f', configuration, '-l', data]);

  const port = await freePort();
  const url = `ldap://127.0.0.1:${port}`;
  const tlsUrl = tls ? `ldaps://127.0.0.1:${await freePort()}` : undefined;
  const listeners = [tlsUrl, url].filter(Boolean).join(' ');
  // Any debug level keeps it in the foreground.
  const peer = await startPeer('/usr/sbin/slapd', ['-d', '0', '-f', configuration, '-h', listeners], {
    ready: () => accepts(port),
  });

  return {
    url,
    tlsUrl,
    caCertificate: certificate?.pem,
    baseDn,
    connection: {
      connection_type: 'identity',
      provider: 'ldap',
      configuration: { url, base_dn: baseDn },
      credentials: { bind_dn: adminDn, password: ADMIN_PASSWORD },
    },
    /** Applies LDIF as the administrator. A record with no `changetype` is added. */
    async modify(changes) {
      const running = run('ldapmodify', ['-a', '-x', '-H', url, '-D', adminDn, '-w', ADMIN_PASSWORD]);
      running.child.stdin.end(`${changes}\n`);
      await running;
    },
    async stop() {
      await peer.stop();
      await rm(dir, { recursive: true, force: true });
    },
  };
}
