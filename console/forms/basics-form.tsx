import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { fieldError } from '../api.ts';
import type { Connection } from '../api-types.ts';
import { Field } from '../components/controls.tsx';

const FREQUENCIES = new Map([
  ['realtime', 'Webhooks, and every minute'],
  ['5min', 'Every 5 minutes'],
  ['15min', 'Every 15 minutes'],
  ['30min', 'Every 30 minutes'],
  ['hourly', 'Every hour'],
  ['daily', 'Every day'],
  ['weekly', 'Every week'],
]);
const SCHEDULES: [string, string][] = [['manual', 'Only when asked'], ...FREQUENCIES, ['custom', 'Seconds or cron…']];

type Schedule = Pick<Connection, 'sync_enabled' | 'sync_frequency'>;
type Basics = Schedule & Pick<Connection, 'name' | 'description'>;

export function describeSchedule({ sync_enabled, sync_frequency: frequency }: Schedule): string {
  if (!sync_enabled || frequency === 'manual') return 'Only when asked';
  return typeof frequency === 'number' ? `Every ${frequency} seconds` : (FREQUENCIES.get(frequency) ?? frequency);
}

/** A connection's name, description and schedule. */
export function useBasicsForm(initial: Basics): { read(): Basics; render(error?: Error): JSX.Element } {
  const frequency = String(initial.sync_frequency);
  const preset = FREQUENCIES.has(frequency) || frequency === 'manual' ? frequency : 'custom';
  const [name, setName] = useState(initial.name);
  const [description, setDescription] = useState(initial.description ?? '');
  const [schedule, setSchedule] = useState(initial.sync_enabled ? preset : 'manual');
  const [custom, setCustom] = useState(preset === 'custom' ? frequency : '');

  function chosenFrequency(): string | number {
    // The frequency also says when the data is stale, so turning the schedule off leaves it as it is.
    if (schedule === 'manual') return initial.sync_frequency;
    if (schedule !== 'custom') return schedule;
    return /^\s*\d+\s*$/.test(custom) ? Number(custom) : custom;
  }
  return {
    read: () => ({
      name,
      description: description || null,
      sync_enabled: schedule !== 'manual',
      sync_frequency: chosenFrequency(),
    }),
    render: (error) => (
      <div class="fields">
        <Field label="Name" value={name} onChange={setName} error={fieldError(error, 'name')} isRequired />
        <Field label="Schedule" options={SCHEDULES} value={schedule} onChange={setSchedule} />
        {schedule === 'custom' && (
          <Field
            label="Seconds or cron expression"
            value={custom}
            onChange={setCustom}
            error={fieldError(error, 'sync_frequency')}
            isRequired
          />
        )}
        <div class="wide">
          <Field label="Description" value={description} onChange={setDescription} />
        </div>
      </div>
    ),
  };
}
