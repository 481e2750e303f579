// The judgement is a pure function, so nothing here opens a socket.
import { expect, test } from 'vitest';
import { judgeAddress } from '../../shared/outbound/guard.ts';

const deployed = (...allowList) => ({ allowList, allowLoopback: false });
const local = { allowList: [], allowLoopback: true };
const judge = (policy, address, { host = 'hr.corp.example', encrypted = true } = {}) =>
  judgeAddress(policy, { host, encrypted }, address);

test.each([
  '169.254.169.254',
  '::ffff:169.254.169.254',
  '::ffff:0:a9fe:a9fe',
  '::a9fe:a9fe',
  '64:ff9b::a9fe:a9fe',
  '2002:a9fe:a9fe::1',
  'fe80::1%eth0',
  'fd00:ec2::254',
  '0.0.0.0',
  '::',
  '224.0.0.1',
  '255.255.255.255',
])('never allows %s', (address) => {
  expect(judge(local, address)).toMatch(/never allowed/);
  expect(judge(deployed('0.0.0.0/0', '::/0', 'hr.corp.example'), address)).toMatch(/never allowed/);
});

test.each(['127.0.0.1', '127.9.9.9', '::1', '::ffff:127.0.0.1', '64:ff9b::7f00:1', '2002:7f00:1::'])(
  'allows the loopback address %s only locally, whatever the list says',
  (address) => {
    expect(judge(local, address, { encrypted: false })).toBeUndefined();
    expect(judge(deployed('127.0.0.0/8', 'hr.corp.example'), address)).toMatch(/loopback/);
  },
);

test.each(['10.1.2.3', '172.16.0.1', '192.168.1.1', '100.64.0.1', '198.18.0.1', 'fd12::1', '::ffff:10.1.2.3'])(
  'allows the private address %s locally, or when its host is listed',
  (address) => {
    expect(judge(deployed(), address)).toMatch(/private.*allow-list/);
    expect(judge(deployed('HR.corp.example'), address)).toBeUndefined();
    expect(judge(local, address)).toBeUndefined();
  },
);

test.each([
  ['10.1.0.0/16', 'hr.corp.example', true],
  ['10.2.0.0/16', 'hr.corp.example', false],
  ['fd00::/8', 'hr.corp.example', false],
  ['10.1.2.3', 'hr.corp.example', true],
  ['*.corp.example', 'a.b.corp.example.', true],
  ['*.corp.example', 'corp.example', false],
  ['*.corp.example', 'notcorp.example', false],
  ['corp.example', 'corp.example.other.example', false],
])('the entry %s, for %s at 10.1.2.3: %s', (entry, host, isAllowed) => {
  expect(judge(deployed(entry), '10.1.2.3', { host }) === undefined).toBe(isAllowed);
});

test.each(['93.184.216.34', '2606:2800:220:1::1', '64:ff9b::5db8:d822'])(
  'allows the public address %s over TLS, and in the clear only when listed',
  (address) => {
    expect(judge(deployed(), address)).toBeUndefined();
    expect(judge(deployed(), address, { encrypted: false })).toMatch(/not encrypted/);
    expect(judge(deployed('hr.corp.example'), address, { encrypted: false })).toBeUndefined();
  },
);

test('refuses what is not an address', () => {
  expect(judge(local, 'nonsense')).toMatch(/cannot be read/);
});
