import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

export const ACCOUNT = '000000000000';
export const REGION = 'us-east-1';

interface Resource {
  Type: string;
  Properties?: Record<string, unknown>;
}

interface TemplateFile {
  Resources: Record<string, Resource>;
  Outputs?: Record<string, { Value: unknown; Export?: { Name: string } }>;
}

/** What `Ref` and `Fn::GetAtt` give for a resource. */
type Attributes = Record<string, string>;

const PSEUDO_PARAMETERS: Attributes = {
  'AWS::AccountId': ACCOUNT,
  'AWS::Region': REGION,
  'AWS::Partition': 'aws',
  'AWS::URLSuffix': 'amazonaws.com',
};

export function arn(service: string, resource: string): string {
  return `arn:aws:${service}:${REGION}:${ACCOUNT}:${resource}`;
}

/** The stacks of a cloud assembly as one template, with as much of CloudFormation as they need. */
export class Template {
  private readonly resources: Record<string, Resource> = {};
  private readonly exports = new Map<string, unknown>();
  private readonly outputs = new Map<string, unknown>();
  private readonly created = new Map<string, Attributes>();

  constructor(assemblyDir: string) {
    for (const file of readdirSync(assemblyDir).filter((name) => name.endsWith('.template.json'))) {
      const { Resources, Outputs = {} }: TemplateFile = JSON.parse(readFileSync(join(assemblyDir, file), 'utf8'));
      Object.assign(this.resources, Resources);
      for (const [name, output] of Object.entries(Outputs)) {
        this.outputs.set(name, output.Value);
        if (output.Export) this.exports.set(output.Export.Name, output.Value);
      }
    }
  }

  idsOf(type: string): string[] {
    return Object.keys(this.resources).filter((id) => this.resources[id]?.Type === type);
  }

  /** Says what references to a resource resolve to, once its stand-in exists. */
  define(id: string, attributes: Attributes): void {
    this.created.set(id, attributes);
  }

  /** Throws if the properties refer to something that is not defined yet. */
  properties<T>(id: string): T {
    return this.resolve(this.resources[id]?.Properties ?? {}) as T;
  }

  propertiesOf<T>(type: string): T[] {
    return this.idsOf(type).map((id) => this.properties<T>(id));
  }

  has(id: string, property: string): boolean {
    return this.resources[id]?.Properties?.[property] !== undefined;
  }

  output(name: string): string {
    return String(this.resolve(this.outputs.get(name)));
  }

  private attribute(id: string, name: string): string {
    const value = PSEUDO_PARAMETERS[id] ?? this.created.get(id)?.[name];
    if (value === undefined) throw new Error(`The local stack has no stand-in for ${name} of ${id}.`);
    return value;
  }

  private resolve(value: unknown): unknown {
    if (Array.isArray(value)) return value.map((entry) => this.resolve(entry));
    if (typeof value !== 'object' || value === null) return value;
    const entries = Object.entries(value).map(([key, entry]) => [key, this.resolve(entry)] as const);
    const [name = '', argument] = entries[0] ?? [];
    return name === 'Ref' || name.startsWith('Fn::') ? this.evaluate(name, argument) : Object.fromEntries(entries);
  }

  private evaluate(name: string, argument: unknown): unknown {
    switch (name) {
      case 'Ref':
        return this.attribute(argument as string, 'Ref');
      case 'Fn::GetAtt':
        return this.attribute(...(argument as [string, string]));
      case 'Fn::ImportValue':
        return this.resolve(this.exports.get(argument as string));
      case 'Fn::Sub':
        return (argument as string).replace(/\$\{(.+?)\}/g, (_match, id: string) => this.attribute(id, 'Ref'));
      case 'Fn::Join': {
        const [separator, parts] = argument as [string, string[]];
        return parts.join(separator);
      }
      default:
        throw new Error(`The local stack cannot evaluate ${name}.`);
    }
  }
}
