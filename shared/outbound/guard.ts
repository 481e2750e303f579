import type { LookupAddress } from 'node:dns';
import { lookup } from 'node:dns/promises';
import { isIP } from 'node:net';
import ipaddr from 'ipaddr.js';
import { SourceError } from '../connectors/source-error.ts';
import type { Destination, EgressPolicy, Guard } from './contract.ts';
import { networkError } from './network-error.ts';

type Address = ipaddr.IPv4 | ipaddr.IPv6;

const NEVER_ALLOWED = new Set(['linkLocal', 'unspecified', 'multicast', 'broadcast']);
// AWS serves instance credentials from here, though the range looks merely private.
const AWS_LINK_LOCAL = ipaddr.parseCIDR('fd00:ec2::/32');

/** IPv6 ranges that lead to an IPv4 address, and the byte at which that address starts. */
const IPV4_CARRIERS = [
  { range: ipaddr.parseCIDR('::ffff:0:0/96'), start: 12 },
  { range: ipaddr.parseCIDR('::ffff:0:0:0/96'), start: 12 },
  { range: ipaddr.parseCIDR('::/96'), start: 12 },
  { range: ipaddr.parseCIDR('64:ff9b::/96'), start: 12 },
  { range: ipaddr.parseCIDR('64:ff9b:1::/96'), start: 12 },
  { range: ipaddr.parseCIDR('2002::/16'), start: 2 },
];

/** Why the policy refuses this address of the destination, or undefined if it allows it. */
export function judgeAddress(policy: EgressPolicy, destination: Destination, address: string): string | undefined {
  if (!ipaddr.isValid(address)) return 'its address cannot be read';
  const target = finalTarget(ipaddr.parse(address));
  const range = target.range();
  if (NEVER_ALLOWED.has(range) || isWithin(target, AWS_LINK_LOCAL)) {
    return 'it is a link-local or special-purpose address, which is never allowed';
  }
  if (policy.allowLoopback) return undefined;
  if (range === 'loopback') return 'it is a loopback address. Use an address that the deployment can reach';
  if (policy.allowList.some((entry) => isListed(entry, destination.host, target))) return undefined;
  if (range !== 'unicast') return "it is a private address. Add the host or its range to the deployment's allow-list";
  if (!destination.encrypted) return "it is not encrypted. Use TLS, or add the host to the deployment's allow-list";
  return undefined;
}

/** The destination's addresses that the policy allows, IPv4 first because Lambda has no IPv6 route by default. */
export async function allowedAddresses(
  policy: EgressPolicy,
  destination: Destination,
): Promise<[LookupAddress, ...LookupAddress[]]> {
  const addresses = await addressesOf(destination.host);
  const refusals = addresses.map(({ address }) => judgeAddress(policy, destination, address));
  const [first, ...others] = addresses.filter((_, index) => refusals[index] === undefined);
  if (!first) throw new SourceError('refused', `Pipwell does not connect to ${destination.host}: ${refusals[0]}.`);
  return [first, ...others];
}

export function createGuard(policy: EgressPolicy): Guard {
  return { resolve: async (destination) => (await allowedAddresses(policy, destination))[0].address };
}

/** The address that a host spells out, without a URL's brackets; undefined for a name. */
export function literalAddress(host: string): string | undefined {
  const bare = host.replace(/^\[(.*)\]$/, '$1');
  return isIP(bare) ? bare : undefined;
}

async function addressesOf(host: string): Promise<LookupAddress[]> {
  const address = literalAddress(host);
  if (address) return [{ address, family: isIP(address) }];
  if (!host) throw new SourceError('dns', 'The host name is empty.');
  try {
    return await lookup(host, { all: true, order: 'ipv4first' });
  } catch (error) {
    throw networkError(error, host) ?? new SourceError('dns', `DNS could not resolve ${host}. Check the host name.`);
  }
}

function finalTarget(address: Address): Address {
  if (address.range() === 'loopback') return address;
  const carrier = IPV4_CARRIERS.find(({ range }) => isWithin(address, range));
  return carrier ? ipaddr.fromByteArray(address.toByteArray().slice(carrier.start, carrier.start + 4)) : address;
}

function isWithin(address: Address, range: [Address, number]): boolean {
  return address.kind() === range[0].kind() && address.match(range);
}

function isListed(entry: string, host: string, address: Address): boolean {
  const pattern = plainName(entry);
  if (ipaddr.isValidCIDR(pattern)) return isWithin(address, ipaddr.parseCIDR(pattern));
  if (isIP(pattern)) return ipaddr.parse(pattern).toString() === address.toString();
  return pattern.startsWith('*.') ? plainName(host).endsWith(pattern.slice(1)) : plainName(host) === pattern;
}

function plainName(name: string): string {
  return name.trim().toLowerCase().replace(/\.$/, '');
}
