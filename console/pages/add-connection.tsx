import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { call, getAll } from '../api.ts';
import type { Connection, Template, TestResult } from '../api-types.ts';
import { Button, Form } from '../components/controls.tsx';
import { Failure, Loaded, Notice } from '../components/feedback.tsx';
import { Card, Facts, PageHeading } from '../components/layout.tsx';
import { SourceFields, TestOutcome } from '../components/source-test.tsx';
import { SyncButton } from '../components/sync-button.tsx';
import { Copyable } from '../components/values.tsx';
import { regoPath } from '../format.ts';
import { useBasicsForm } from '../forms/basics-form.tsx';
import { useSourceForm } from '../forms/source-form.tsx';
import { useAction, useGet, useLoad } from '../hooks.ts';
import { connectionLink } from '../routes.ts';

type Created = Connection & { webhook_secret?: string };

function Provider({ template }: { template: Template }): JSX.Element {
  return (
    <a class="card" href={`#/add/${template.id}`}>
      <h2>{template.name}</h2>
      <p class="muted">{template.description}</p>
      <span class="row tight">
        <span class="tag">{template.connection_type}</span>
        {template.supports_incremental_sync && <span class="tag">incremental</span>}
        {template.supports_webhooks && <span class="tag">webhooks</span>}
      </span>
    </a>
  );
}

export function ChooseProvider(): JSX.Element {
  const templates = useLoad('templates', () => getAll<Template>('/integration-templates'));
  return (
    <>
      <PageHeading title="Add a connection" note="Choose where the data comes from." />
      <Loaded from={templates}>
        {(all) => (
          <div class="providers">
            {all.map((template) => (
              <Provider key={template.id} template={template} />
            ))}
          </div>
        )}
      </Loaded>
    </>
  );
}

function NextSteps({ connection }: { connection: Created }): JSX.Element {
  const { id, name, webhook_url, webhook_secret } = connection;
  return (
    <>
      <PageHeading title={`${name} is added`} note="Nothing has been synced yet." />
      <Card title="What to copy">
        {webhook_secret && <Notice tone="warn">The webhook secret is shown only this once.</Notice>}
        <Facts
          facts={{
            'Rego path': <Copyable label="Rego path" text={regoPath(connection)} />,
            'Webhook URL': webhook_url && <Copyable label="webhook URL" text={webhook_url} />,
            'Webhook secret': webhook_secret && <Copyable label="webhook secret" text={webhook_secret} />,
          }}
        />
        <div class="row">
          <SyncButton connectionId={id} />
          <a class="button" href={connectionLink(id, 'mappings')}>
            Map fields first
          </a>
        </div>
      </Card>
    </>
  );
}

function NewConnection({ template }: { template: Template }): JSX.Element {
  const { name, provider, connection_type, default_sync_frequency: sync_frequency } = template;
  const basics = useBasicsForm({ name, description: null, sync_enabled: true, sync_frequency });
  const source = useSourceForm(template);
  const [latest, setLatest] = useState<'test' | 'create'>('test');

  const test = useAction(async () => {
    setLatest('test');
    return call<TestResult>('POST', '/connections/test', { provider, connection_type, ...source.read() });
  });
  const create = useAction(async () => {
    setLatest('create');
    const created = await call<Created>('POST', '/connections', {
      provider,
      connection_type,
      ...basics.read(),
      ...source.read(),
    });
    document.querySelector('main')?.focus();
    return created;
  });
  if (create.result) return <NextSteps connection={create.result} />;

  const { error } = { test, create }[latest];
  return (
    <>
      <PageHeading title={`Connect ${name}`} note={template.description} />
      <div class="columns">
        <Form class="card" onSubmit={create.run}>
          {basics.render(error)}
          {source.render(error)}
          <Failure error={error} />
          {test.result && <TestOutcome result={test.result} />}
          <div class="row">
            <Button isBusy={test.isBusy} onClick={test.run}>
              Test
            </Button>
            <Button look="primary" isBusy={create.isBusy}>
              Add connection
            </Button>
          </div>
        </Form>
        <SourceFields samples={template.sample_fields} live={test.result?.details?.fields} />
      </div>
    </>
  );
}

export function AddConnection({ provider }: { provider: string }): JSX.Element {
  const template = useGet<Template>(`/integration-templates/${provider}`);
  return <Loaded from={template}>{(found) => <NewConnection template={found} />}</Loaded>;
}
