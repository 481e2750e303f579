import type { JSX } from 'preact';
import { Button, Field, optionsOf } from '../components/controls.tsx';
import type { Draft } from './rule-drafts.ts';

export const TARGET_LIST = 'targets';
export const SOURCE_PATH_LIST = 'source-paths';

const RULE_TYPES = ['string', 'number', 'integer', 'boolean', 'date', 'datetime', 'array', 'object'] as const;
const SENSITIVITIES = ['public', 'internal', 'confidential', 'restricted'] as const;
const ORIGINS: [Draft['from'], string][] = [
  ['source', 'Field'],
  ['expression', 'Expression'],
  ['dropped', 'Nothing'],
];

interface Props {
  draft: Draft;
  error?: string;
  onChange(draft: Draft): void;
  onRemove(): void;
}

export function RuleRow({ draft, error, onChange, onRemove }: Props): JSX.Element {
  const { target, from, text, rule } = draft;
  const change = (part: Partial<Draft>): void => onChange({ ...draft, ...part });
  const changeRule = (part: Draft['rule']): void => change({ rule: { ...rule, ...part } });
  const isField = from === 'source';
  return (
    <fieldset class="rule" aria-label={`Rule for ${target || 'a new target'}`}>
      <Field
        label="Target"
        list={TARGET_LIST}
        placeholder="user.department"
        value={target}
        onChange={(value) => change({ target: value })}
        error={from === 'dropped' ? error : undefined}
      />
      <Field
        label="Comes from"
        options={ORIGINS}
        value={from}
        onChange={(value) => change({ from: value as Draft['from'] })}
      />
      <Button look="quiet" label={`Remove the rule for ${target || 'a new target'}`} onClick={onRemove}>
        Remove
      </Button>
      {from !== 'dropped' && (
        <>
          <Field
            label={isField ? 'Source field' : 'CEL expression'}
            type={isField ? 'text' : 'multiline'}
            list={isField ? SOURCE_PATH_LIST : undefined}
            value={text}
            onChange={(value) => change({ text: value })}
            error={error}
          />
          <Field
            label="Type"
            options={optionsOf(RULE_TYPES, 'As it comes')}
            value={rule.type ?? ''}
            onChange={(value) => changeRule({ type: RULE_TYPES.find((type) => type === value) })}
          />
          <Field
            label="Sensitivity"
            options={optionsOf(SENSITIVITIES, 'Automatic')}
            value={rule.sensitivity ?? ''}
            onChange={(value) => changeRule({ sensitivity: SENSITIVITIES.find((level) => level === value) })}
          />
        </>
      )}
      {rule.default !== undefined && <small class="muted wide">If missing: {JSON.stringify(rule.default)}</small>}
      {rule.delivery === 'on_demand' && <small class="muted wide">Served only by live lookups.</small>}
    </fieldset>
  );
}
