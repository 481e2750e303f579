import type { JSX } from 'preact';
import { useRef, useState } from 'preact/hooks';
import { call, fieldError, withQuery } from '../api.ts';
import type { CollectionMappings, Preview, Rule, Rules } from '../api-types.ts';
import { CollectionPicker, type InCollection } from '../components/collection-picker.tsx';
import { Button, Form, Suggestions } from '../components/controls.tsx';
import { Failure, Loaded, Notice, Spinner } from '../components/feedback.tsx';
import { Card, Empty } from '../components/layout.tsx';
import { MappingPreview } from '../components/mapping-preview.tsx';
import { Table } from '../components/table.tsx';
import { type Draft, draftFault, ruleText, toDraft, toRules } from '../forms/rule-drafts.ts';
import { RuleRow, SOURCE_PATH_LIST, TARGET_LIST } from '../forms/rule-row.tsx';
import { useAction, useGet, useLoad, useSettled } from '../hooks.ts';

/** Each preview calls the source, so it waits for a pause in the typing. */
const TYPING_PAUSE_MS = 700;
const FILLED_BY_PIPWELL = ['id', 'groups'];

interface OfferProps {
  label: string;
  verb: string;
  rules: [string, Rule][];
  empty: string;
  onTake(target: string, rule: Rule): void;
}

/** Rules that the user can take over as their own. */
function Offer({ label, verb, rules, empty, onTake }: OfferProps): JSX.Element {
  return (
    <Table
      label={label}
      rows={rules}
      empty={empty}
      columns={{
        Target: ([target]) => <code>{target}</code>,
        From: ([, rule]) => <code class="muted">{ruleText(rule)}</code>,
        Action: ([target, rule]) => (
          <Button label={`${verb} ${target}`} onClick={() => onTake(target, rule)}>
            {verb}
          </Button>
        ),
      }}
    />
  );
}

function bareTarget(target: string): string {
  return target.trim().replace(/^(user|resource|api)\./, '');
}

/** The rules whose targets are not among those taken. */
function without(rules: Rules, taken: string[]): [string, Rule][] {
  const names = new Set(taken.map(bareTarget));
  return Object.entries(rules).filter(([target]) => !names.has(bareTarget(target)));
}

function Editor({ connection, collection, stored }: InCollection & { stored: CollectionMappings }): JSX.Element {
  const path = `/connections/${connection.id}/mappings`;
  const [drafts, setDrafts] = useState(() => Object.entries(stored.mappings).map((entry) => toDraft(...entry)));
  const body = JSON.stringify({ mappings: toRules(drafts) });
  const [savedBody, setSavedBody] = useState(body);

  const settledBody = useSettled(body, TYPING_PAUSE_MS);
  const preview = useLoad(settledBody, () =>
    call<Preview>('POST', withQuery(`${path}/preview`, { collection }), JSON.parse(settledBody)),
  );
  // The last good preview stays while the next one loads, so that the page does not jump.
  const lastPreview = useRef<Preview>();
  lastPreview.current = preview.data ?? lastPreview.current;
  const shown = lastPreview.current;
  const isPreviewCurrent = body === settledBody && preview.data !== undefined;

  const save = useAction(async () => {
    const fault = draftFault(drafts);
    if (fault) throw new Error(fault);
    await call('PUT', withQuery(path, { collection }), JSON.parse(body));
    setSavedBody(body);
    return true;
  });

  const rows = useRef<HTMLDivElement>(null);
  function add(target: string, rule: Rule): void {
    setDrafts([...drafts, toDraft(target, rule)]);
    requestAnimationFrame(() => rows.current?.querySelector<HTMLElement>('fieldset:last-of-type input')?.focus());
  }
  function replace(draft: Draft, ...replacement: Draft[]): void {
    setDrafts((all) => all.flatMap((one) => (one.id === draft.id ? replacement : one)));
  }

  const ownTargets = drafts.map(({ target }) => target);
  const filled = [...FILLED_BY_PIPWELL, ...ownTargets, ...Object.keys(stored.defaults)];
  const suggested = without(shown?.suggested_mappings ?? {}, filled);
  return (
    <div class="columns">
      <div class="stack">
        <Card title="Your rules" note="They are laid over the provider's defaults.">
          <Form class="stack" onSubmit={save.run}>
            <div class="stack" ref={rows}>
              {drafts.length === 0 && <Empty>None yet, so the defaults apply.</Empty>}
              {drafts.map((draft) => (
                <RuleRow
                  key={draft.id}
                  draft={draft}
                  error={fieldError(preview.error, `mappings.${draft.target.trim()}`)}
                  onChange={(changed) => replace(draft, changed)}
                  onRemove={() => replace(draft)}
                />
              ))}
            </div>
            <Failure error={save.error} />
            {save.result && body === savedBody && <Notice tone="good">Saved. The next sync applies the rules.</Notice>}
            <div class="row">
              <Button onClick={() => add('', '')}>Add a rule</Button>
              <Button look="primary" isBusy={save.isBusy}>
                Save rules
              </Button>
              {body !== savedBody && <span class="muted">Not saved yet</span>}
            </div>
          </Form>
          <Suggestions id={TARGET_LIST} values={Object.keys({ ...shown?.suggested_mappings, ...stored.defaults })} />
          <Suggestions id={SOURCE_PATH_LIST} values={shown?.source_paths ?? []} />
        </Card>
        {shown && (
          <Card title="Suggestions" note="Fields in the source that look like standard attributes.">
            <Offer label="Suggestions" verb="Use" rules={suggested} onTake={add} empty="Nothing more to suggest." />
          </Card>
        )}
        <Card title="Defaults">
          <Offer
            label="Defaults"
            verb="Change"
            rules={without(stored.defaults, ownTargets)}
            onTake={add}
            empty="No default rule applies."
          />
        </Card>
      </div>
      <Card
        title="Live preview"
        note="Records from the source, with the rules as they stand. Nothing is stored."
        actions={!isPreviewCurrent && !preview.error && <Spinner text="Updating…" />}
      >
        <Failure error={preview.error} retry={preview.reload} />
        {shown && !preview.error && <MappingPreview preview={shown} />}
      </Card>
    </div>
  );
}

export function Mappings(props: InCollection): JSX.Element {
  const { connection, collection } = props;
  const stored = useGet<CollectionMappings>(withQuery(`/connections/${connection.id}/mappings`, { collection }));
  return (
    <>
      <div class="toolbar">
        <CollectionPicker {...props} tab="mappings" />
      </div>
      <Loaded from={stored}>{(found) => <Editor key={collection} {...props} stored={found} />}</Loaded>
    </>
  );
}
