import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { call, get, withQuery } from '../api.ts';
import type { Connection, Template } from '../api-types.ts';
import { Button, ConfirmButton, Form } from '../components/controls.tsx';
import { Failure, Loaded, Notice } from '../components/feedback.tsx';
import { Card } from '../components/layout.tsx';
import { regoPath } from '../format.ts';
import { useBasicsForm } from '../forms/basics-form.tsx';
import { useSourceForm } from '../forms/source-form.tsx';
import { useAction, useGet } from '../hooks.ts';
import { navigate } from '../routes.ts';

interface Props {
  connection: Connection;
  onChange(): void;
}

function EditForm(props: {
  connection: Connection;
  template: Template;
  onSaved(saved: Connection): void;
}): JSX.Element {
  const { connection, template } = props;
  const basics = useBasicsForm(connection);
  const source = useSourceForm(template, connection.configuration);
  const save = useAction(async () => {
    const { configuration, credentials } = source.read();
    const change = { ...basics.read(), credentials, ...(source.isConfigurationChanged && { configuration }) };
    props.onSaved(await call<Connection>('PUT', `/connections/${connection.id}`, change));
  });
  return (
    <Form class="stack" onSubmit={save.run}>
      {basics.render(save.error)}
      {source.render(save.error)}
      <Failure error={save.error} />
      <div class="row">
        <Button look="primary" isBusy={save.isBusy}>
          Save changes
        </Button>
      </div>
    </Form>
  );
}

function Authorization({ connection: { id, provider } }: Pick<Props, 'connection'>): JSX.Element {
  const start = useAction(() =>
    get<{ authorization_url: string }>(withQuery(`/oauth/authorize/${provider}`, { connection_id: id })),
  );
  return (
    <Card title="Authorize in a browser" note="For an OAuth client that acts on behalf of a person.">
      <Failure error={start.error} />
      <div class="row">
        <Button isBusy={start.isBusy} onClick={start.run}>
          Get a sign-in link
        </Button>
        {start.result && (
          <a href={start.result.authorization_url} target="_blank" rel="noreferrer">
            Continue at {new URL(start.result.authorization_url).host}
          </a>
        )}
      </div>
    </Card>
  );
}

function Retirement({ connection, onChange }: Props): JSX.Element {
  const path = `/connections/${connection.id}`;
  const isDisabled = connection.status === 'disabled';
  const toggle = useAction(() => call('PUT', path, { status: isDisabled ? 'active' : 'disabled' }).then(onChange));
  const remove = useAction(() => call('DELETE', path).then(() => navigate('#/')));
  return (
    <Card title="Disable or delete" note="A disabled connection does not sync, and its data stays in the engines.">
      <Failure error={toggle.error ?? remove.error} />
      <div class="row">
        <Button isBusy={toggle.isBusy} onClick={toggle.run}>
          {isDisabled ? 'Enable' : 'Disable'}
        </Button>
        <ConfirmButton
          look="danger"
          question={`Delete ${connection.name}?`}
          consequence={`Its credentials, history and data go, and ${regoPath(connection)} is emptied in every engine. This cannot be undone.`}
          isBusy={remove.isBusy}
          onClick={remove.run}
        >
          Delete
        </ConfirmButton>
      </div>
    </Card>
  );
}

export function Settings({ connection, onChange }: Props): JSX.Element {
  const loading = useGet<Template>(`/integration-templates/${connection.provider}`);
  const [saved, setSaved] = useState<Connection>();
  function onSaved(updated: Connection): void {
    setSaved(updated);
    onChange();
  }
  return (
    <div class="columns">
      <Card title="Edit">
        {/* The key starts the form afresh after a save, which also drops the credentials that were typed. */}
        <Loaded from={loading}>
          {(template) => (
            <EditForm key={saved?.updated_at} connection={saved ?? connection} template={template} onSaved={onSaved} />
          )}
        </Loaded>
        {saved && <Notice tone="good">Saved at {saved.updated_at.slice(11, 19)} UTC.</Notice>}
      </Card>
      <div class="stack">
        {loading.data?.auth_methods.some((method) => method.startsWith('oauth')) && (
          <Authorization connection={connection} />
        )}
        <Retirement connection={connection} onChange={onChange} />
      </div>
    </div>
  );
}
