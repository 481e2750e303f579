// Preloaded into the functions: nothing but 127.0.0.1 is looked up or dialled, and an attempt goes to the log.
const dns = require('node:dns');
const { syncBuiltinESMExports } = require('node:module');
const { Socket } = require('node:net');

function onlyLoopback(owner, method, hostOf) {
  const original = owner[method];
  owner[method] = function (...parameters) {
    const host = hostOf(...parameters.flat());
    if (host === '127.0.0.1') return original.apply(this, parameters);
    process.stderr.write(`loopback-only refused ${host}\n`);
    throw new Error(`${host} is not loopback.`);
  };
}

onlyLoopback(dns, 'lookup', (host) => host);
onlyLoopback(dns.promises, 'lookup', (host) => host);
onlyLoopback(Socket.prototype, 'connect', (options, host) => options.host ?? host);
syncBuiltinESMExports();
process.stderr.write('loopback-only is on\n');
