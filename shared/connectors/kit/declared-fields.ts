import type { JsonObject } from '../../json.ts';
import type { Field } from '../contract.ts';
import { inferFields } from './infer-fields.ts';

/** The fields that every tenant has, with examples from a sample, and then the others that the sample shows. */
export function declaredAndSampled(declared: Field[], sample: JsonObject[]): Field[] {
  const sampled = new Map(inferFields(sample).map((field) => [field.name, field]));
  const fields = declared.map((field) => {
    const example = sampled.get(field.name)?.example;
    return example === undefined ? field : { ...field, example };
  });
  // A parent that is null throughout the sample is already described by its declared parts.
  const isDeclared = (name: string): boolean => declared.some((field) => `${field.name}.`.startsWith(`${name}.`));
  return [...fields, ...[...sampled.values()].filter(({ name }) => !isDeclared(name))];
}
