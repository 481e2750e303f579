import { expect, test } from 'vitest';
import { toWorker } from '../../../shared/connectors/workday/worker.ts';

const derive = (entry, options = {}) => toWorker('1', entry, options, '2026-06-01').record.data.derived;

test.each([
  [{ Active: '1' }, 'active'],
  [{ Active_Status: true, On_Leave: '0', Terminated: '0' }, 'active'],
  [{ workerStatus: { descriptor: 'Active' } }, 'active'],
  [{ Active: '1', Hire_Date: '2025-01-01', Termination_Date: '2023-01-01' }, 'active'],
  [{ Active: '1', Termination_Date: '2023-01-01' }, 'active'],
  [{ Active: '1', Termination_Date: '2026-07-01' }, 'active'],
  [{ Active: '1', On_Leave: '1' }, 'on_leave'],
  [{ Employment_Status: 'Leave of Absence' }, 'on_leave'],
  [{ Active: '0' }, 'terminated'],
  [{ Active: '0', On_Leave: '1', Termination_Date: '2026-01-01' }, 'terminated'],
  [{ Active: '1', Terminated: '1' }, 'terminated'],
  [{ Active: '1', Status: 'Inactive' }, 'terminated'],
  [{ Termination_Date: '2026-06-01-07:00' }, 'terminated'],
  [{}, undefined],
  [{ Terminated: '0', On_Leave: '0' }, undefined],
  [{ Active: '1', Employment_Status: 'Suspended' }, undefined],
  [{ Active: '1', Terminated: 'pending' }, undefined],
  [{ Active: ['1'] }, undefined],
  [{ Active: '-1' }, undefined],
  [{ derived: { employment_status: 'active' } }, undefined],
])('the status of %j is %s', (entry, status) => {
  expect(derive(entry).employment_status).toBe(status);
});

test('status_field replaces the usual columns, and assume_active fills only a silence', () => {
  expect(derive({ Status: 'Full time', CF_Works: '1' }, { status_field: 'CF_Works' }).employment_status).toBe('active');
  const entries = [{}, { Active: '0' }, { Status: 'Suspended' }, { Termination_Date: '31/01/2026' }];
  const statuses = entries.map((entry) => derive(entry, { assume_active: true }).employment_status);
  expect(statuses).toEqual(['active', 'terminated', undefined, undefined]);
});

test.each([
  [{ Certifications: 'CISSP; CISM;' }, ['CISSP', 'CISM']],
  [{ certifications: ['CISSP'] }, ['CISSP']],
  [{ Certifications_group: [{ Certification: 'A', Expiration_Date: '2026-05-31' }, { Certification: 'B' }] }, ['B']],
  [{ Certifications_group: [{ Certification: 'A', Expiration_Date: '05/31/2020' }] }, []],
  [{}, undefined],
])('the certifications of %j are %j', (entry, names) => {
  expect(derive(entry).certifications).toEqual(names);
});
