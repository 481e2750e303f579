import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { fieldError } from '../api.ts';
import type { Template, Values } from '../api-types.ts';
import { Field, optionsOf } from '../components/controls.tsx';
import { applyTyped, fieldsOf, type SchemaField, type Typed, textOf, valueAt } from './schema-fields.ts';

const LONG_TEXT = /^(private_key|ca_certificate|spec)$/;
const NOT_SECRET = /^(username|bind_dn|client_id|scopes)$/;
/** The settings that every provider has. */
const COMMON_OPTION = /^configuration\.(include_inactive|full_sync_interval|guard|correlate)\b/;
const WEBHOOK_SECRET = 'credentials.webhook_secret';
const KIND_HINTS: Record<string, string> = { list: 'One name a line, or a JSON array.', json: 'As JSON.' };
const BOOLEAN_OPTIONS: [string, string][] = [
  ['', 'Default'],
  ['true', 'Yes'],
  ['false', 'No'],
];

interface SourceForm {
  /** Throws if a field cannot be read. */
  read(): { configuration: Values; credentials?: Values };
  isConfigurationChanged: boolean;
  /** The fields, marked with what the API said of them. */
  render(error?: Error): JSX.Element;
}

function inputType({ keys, kind }: SchemaField): 'text' | 'password' | 'multiline' {
  const name = keys.at(-1) ?? '';
  if (kind === 'list' || kind === 'json' || LONG_TEXT.test(name)) return 'multiline';
  return keys[0] === 'credentials' && !NOT_SECRET.test(name) ? 'password' : 'text';
}

/** The configuration and credentials of a new connection, or of one whose configuration is `stored`. */
export function useSourceForm(template: Template, stored?: Values): SourceForm {
  const [typed, setTyped] = useState<Typed>({});
  const [method, setMethod] = useState('direct');
  const current = { configuration: stored ?? template.default_config };

  const settings = fieldsOf(template.configuration_schema, ['configuration'], current);
  const secrets = fieldsOf(template.credentials_schema, ['credentials'], current, !stored);
  const oauth = secrets.filter(({ keys }) => keys[1] === 'oauth_token');
  const direct = secrets.filter((field) => !oauth.includes(field) && field.path !== WEBHOOK_SECRET);
  const credentials = method === 'oauth' || direct.length === 0 ? oauth : direct;

  const hasRequired = settings.some((field) => field.isRequired);
  const main = settings.filter(({ isRequired, keys, path }) =>
    hasRequired
      ? isRequired || valueAt(template.default_config, keys.slice(1)) !== undefined
      : !COMMON_OPTION.test(path),
  );
  const more = [
    ...settings.filter((one) => !main.includes(one)),
    ...secrets.filter((one) => one.path === WEBHOOK_SECRET),
  ];

  function input(field: SchemaField, error?: Error): JSX.Element {
    const { path, kind, schema } = field;
    return (
      <Field
        key={path}
        label={field.label}
        type={inputType(field)}
        options={kind === 'boolean' ? BOOLEAN_OPTIONS : schema.enum && optionsOf(schema.enum, 'Default')}
        value={typed[path] ?? textOf(field, valueAt(current, field.keys))}
        onChange={(text) => setTyped((before) => ({ ...before, [path]: text }))}
        placeholder={textOf(field, schema.default)}
        hint={schema.description ?? KIND_HINTS[kind]}
        error={fieldError(error, path)}
        isRequired={field.isRequired}
      />
    );
  }

  const methods: [string, string][] = [
    ['direct', direct.map((field) => field.label).join(', ')],
    ['oauth', 'OAuth client'],
  ];
  return {
    read: () => ({ configuration: {}, ...applyTyped(current, [...main, ...credentials, ...more], typed) }),
    isConfigurationChanged: settings.some(({ path }) => typed[path] !== undefined),
    render: (error) => (
      <>
        <fieldset>
          <legend>Source</legend>
          {main.map((field) => input(field, error))}
        </fieldset>
        <fieldset>
          <legend>Credentials</legend>
          {stored && (
            <p class="muted wide">Leave these empty to keep the stored ones. A new address needs them again.</p>
          )}
          {oauth.length > 0 && direct.length > 0 && (
            <Field label="Sign in with" options={methods} value={method} onChange={setMethod} />
          )}
          {credentials.map((field) => input(field, error))}
        </fieldset>
        <details open={more.some(({ path }) => fieldError(error, path)) || undefined}>
          <summary>More options</summary>
          <div class="fields">{more.map((field) => input(field, error))}</div>
        </details>
      </>
    ),
  };
}
