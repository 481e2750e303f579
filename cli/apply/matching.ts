import type * as z from 'zod';
import type { FieldError } from '../../shared/api/problem.ts';
import type { templateSchema } from '../../shared/connections/templates.ts';
import type { ConnectionView } from '../../shared/connections/view.ts';
import { isJsonObject } from '../../shared/json.ts';
import type { Declaration } from './declarations.ts';

export type Template = z.infer<typeof templateSchema>;

const FIXED_FIELDS = ['provider', 'connection_type', 'namespace'] as const;

/** What the API has now. */
export interface Deployment {
  connections: ConnectionView[];
  templates: Template[];
}

export function findByName<Item extends { name: string }>(items: Item[], name: string | undefined): Item | undefined {
  return items.find((item) => item.name === name);
}

export function templateOf({ provider }: Declaration, { templates }: Deployment): Template | undefined {
  return templates.find((template) => template.provider === provider);
}

export function connectionTypeOf(declaration: Declaration, deployment: Deployment): string | undefined {
  return declaration.connection_type ?? templateOf(declaration, deployment)?.connection_type;
}

/** The connection that has, or gets first, the policy path which a new one would like. */
export function holderOfPath(wanted: Declaration, all: Declaration[], deployment: Deployment): string | undefined {
  const pathOf = (one: Declaration): string =>
    `policy_data.${one.namespace ?? one.provider}.${connectionTypeOf(one, deployment)}`;
  const earlier = all.slice(0, all.indexOf(wanted)).filter(({ name }) => !findByName(deployment.connections, name));
  const holder =
    deployment.connections.find(({ policy_path }) => policy_path === pathOf(wanted)) ??
    earlier.find((one) => pathOf(one) === pathOf(wanted));
  return holder?.name;
}

/** The declaration, then the one that it correlates with, and so on. It stops before it would repeat. */
function chainOf(declaration: Declaration, all: Declaration[]): Declaration[] {
  const chain: Declaration[] = [];
  let next: Declaration | undefined = declaration;
  while (next && !chain.includes(next)) {
    chain.push(next);
    next = findByName(all, next.correlatesWith);
  }
  return chain;
}

/** In the file's order, except that a connection comes after the one it correlates with. */
export function inWorkingOrder(all: Declaration[]): Declaration[] {
  return [...new Set(all.flatMap((declaration) => chainOf(declaration, all).reverse()))];
}

function ambiguity(name: string, connections: ConnectionView[]): string | undefined {
  const ids = connections.filter((connection) => connection.name === name).map(({ id }) => id);
  return ids.length > 1 ? `fits the connections ${ids.join(', ')}: rename all but one` : undefined;
}

/** A no-break space or a capital letter must not make a second connection, and let `--prune` delete the first. */
function nearMiss({ name }: Declaration, all: Declaration[], { connections }: Deployment): string | undefined {
  const plain = (text: string): string =>
    text
      .normalize('NFKC')
      .replace(/[\s\p{Cf}]/gu, '')
      .toLowerCase();
  const alike = connections.find((one) => plain(one.name) === plain(name) && !findByName(all, one.name));
  return (
    alike && `differs from connection ${alike.id}, "${alike.name}", only in spaces, case or encoding: copy that name`
  );
}

function correlationFault(declaration: Declaration, all: Declaration[], kept: ConnectionView[]): string | undefined {
  const { correlatesWith: name, configuration } = declaration;
  if (name === undefined) {
    const id = isJsonObject(configuration.correlate) ? configuration.correlate.connection_id : undefined;
    return id === undefined || kept.some((one) => one.id === id) ? undefined : 'must name a connection that stays';
  }
  if (!findByName([...all, ...kept], name)) return 'must name a connection that is in the file, or exists and stays';
  const leadsBack = chainOf(declaration, all).some(({ correlatesWith }) => correlatesWith === declaration.name);
  return leadsBack ? 'must not lead back to this connection' : ambiguity(name, kept);
}

/** Where the file cannot be made true in this deployment. `kept` are the connections that will not be deleted. */
export function clashes(all: Declaration[], deployment: Deployment, kept: ConnectionView[]): FieldError[] {
  return all.flatMap((declaration) => {
    const existing = findByName(kept, declaration.name);
    const holder = !existing && declaration.namespace && holderOfPath(declaration, all, deployment);
    const providers = deployment.templates.map(({ provider }) => provider).join(', ');
    const moved = FIXED_FIELDS.filter((key) => existing && (declaration[key] ?? existing[key]) !== existing[key]);
    const faults = [
      ['name', existing ? ambiguity(declaration.name, kept) : nearMiss(declaration, all, deployment)],
      ['provider', !templateOf(declaration, deployment) && `must be one of ${providers}`],
      ['namespace', holder && `gives the policy path of "${holder}": choose another, or first delete that connection`],
      ['configuration.correlate', correlationFault(declaration, all, kept)],
      ...moved.map((key) => [key, `is ${existing?.[key]}, and cannot change, as it is part of the policy path`]),
    ];
    return faults.flatMap(([key, message]) => (message ? [{ path: `${declaration.path}.${key}`, message }] : []));
  });
}
