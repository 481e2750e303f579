// One visit to the console, in Chromium. Each test goes on from where the one before it ended.
import { afterAll, afterEach, beforeAll, expect, test } from 'vitest';
import { populateOkta } from '../../local/demo-data.ts';
import { startOktaDouble } from '../../local/doubles/okta/double.ts';
import { manifestRevision } from '../../shared/bundles/names.ts';
import { accessibilityFaults, openTab, startBrowser } from '../support/browser.ts';
import { eventually } from '../support/eventually.ts';
import { startStack } from '../support/stack.ts';

const MARKUP = '<img src=x onerror=alert(1)>';
const CONTRACTORS = Array.from({ length: 14 }, (_, index) => `c${index}`);

let stack;
let okta;
let browser;
let page;
let problems;
let webhook;

beforeAll(async () => {
  stack = await startStack();
  okta = await startOktaDouble();
  browser = await startBrowser();
  populateOkta(okta.org);
  okta.org.updateUser('u7', { employeeNumber: '4711', title: MARKUP });
  for (const id of CONTRACTORS) okta.org.createUser({ id, profile: { displayName: `Contractor ${id}` } });
  ({ page, problems } = await openTab(browser, stack.url));
});

afterAll(() => Promise.all([browser?.close(), okta?.close(), stack?.stop()]));

afterEach(() => expect(problems.splice(0)).toEqual([]));

const field = (name) => page.getByLabel(name, { exact: true });
const link = (name) => page.getByRole('link', { name, exact: true });
const button = (name) => page.getByRole('button', { name, exact: true });
const see = (text) => page.getByText(text).filter({ visible: true }).first().waitFor();
const row = (text) => page.getByRole('row').filter({ hasText: text });

async function expectAccessible() {
  await page.locator('.loading').first().waitFor({ state: 'detached' });
  expect(await accessibilityFaults(page)).toEqual([]);
}

/** Chromium logs every reply that is a refusal. */
async function expectRefusals(...statuses) {
  await eventually(() => expect(problems).toEqual(statuses.map((status) => expect.stringContaining(status))));
  problems.length = 0;
}

async function copy(what) {
  await button(`Copy the ${what}`).click();
  await button(`Copy the ${what}`).waitFor({ state: 'detached' });
  return page.evaluate(() => navigator.clipboard.readText());
}

async function confirm(name) {
  await button(name).click();
  await page.getByRole('dialog').getByRole('button', { name }).click();
}

async function syncUntil(status) {
  const before = page.url();
  await button('Sync now').click();
  await page.waitForURL((url) => url.href !== before);
  await page.getByRole('status').getByText(status, { exact: true }).waitFor();
}

async function users() {
  return (await stack.data(1)).users;
}

test('signing in works by keyboard, and the key stays in the tab', async () => {
  await page.goto('/console');
  await see('Sign in');
  await expectAccessible();
  await page.keyboard.press('Tab');
  await page.keyboard.type('not-a-key-that-anyone-made\n');
  await page.getByRole('alert').waitFor();
  await expectRefusals('401');

  await page.keyboard.press('ControlOrMeta+A');
  await page.keyboard.type(`${stack.adminKey}\n`);
  await see('No source is connected yet');
  await expectAccessible();
  expect(await page.context().storageState()).toEqual({ cookies: [], origins: [] });
});

test('a connection is tested and added, and its webhook secret can be copied', async () => {
  await link('Add the first connection').press('Enter');
  await see('Choose where the data comes from');
  await expectAccessible();
  await page.getByRole('link', { name: /^Okta/ }).click();
  await see('Sample fields');
  expect(await row('profile.employeeNumber').count()).toBe(0);

  await field('Name').fill('Staff');
  await field('Domain').fill(okta.url);
  await field('API token').fill('a-wrong-token');
  await button('Test').click();
  await see('The test failed');
  await field('API token').fill(okta.settings.apiToken);
  await button('Test').click();
  await see('Fields in your source');
  await row('profile.employeeNumber').waitFor();
  await expectAccessible();

  await button('Add connection').click();
  await see('shown only this once');
  webhook = { url: await copy('webhook URL'), secret: await copy('webhook secret') };
  await expectAccessible();
});

test('a field is mapped with a live preview, and after a sync policies see its value', async () => {
  await link('Map fields first').click();
  await see('What policies would see');
  await button('Add a rule').click();
  await field('Target').fill('user.badge');
  await field('Source field').fill('profile.employeeNumber');
  await field('Sample record').selectOption('u7');
  await see('it holds digits as text');
  await field('Type').selectOption('number');
  await see('"badge": 4711');
  await button('Save rules').click();
  await see('The next sync applies the rules');
  await expectAccessible();

  await syncUntil('success');
  await link('Records').click();
  await field('ID, or any text in the record').fill('4711');
  await see('Showing 1 of 24 records');
  await expectAccessible();
  await link('u7').click();
  await see('"badge": 4711');
  await see('revision 1');
  expect(await copy('Rego path')).toBe('data.policy_data.okta.identity.users["u7"]');
  await expectAccessible();
});

test('markup from a source stays text', async () => {
  await see(MARKUP);
  expect(await page.locator('img').count()).toBe(0);
});

test('a webhook event is listed and replayed, and the history shows its change', async () => {
  const body = okta.org.hookBody(okta.org.updateUser('u7', { department: 'Treasury' }));
  await stack.call('POST', webhook.url, body, { key: webhook.secret });
  await link('Webhooks').click();
  await row('processed').waitFor();
  okta.org.updateUser('u7', { department: 'Audit' });
  await button('Replay').click();
  await eventually(async () => expect((await users()).u7.attributes.department).toBe('Audit'));
  await expectAccessible();

  await link('u7').click();
  await page.locator('del', { hasText: 'Treasury' }).waitFor();
});

test('a held run shows who would go, and is rejected or approved', async () => {
  for (const id of CONTRACTORS) okta.org.deleteUser(id);
  await syncUntil('held');
  await confirm('Reject');
  await see('rejected');
  expect(await users()).toHaveProperty('c0');

  await syncUntil('held');
  await link('Overview').click();
  await see('has a held run');
  await page.getByRole('img', { name: 'The last 3 runs: 1 held, 1 rejected, 1 success' }).waitFor();
  await expectAccessible();
  await link('Review').click();
  await see('14 of 24 records of users would be removed');
  await see(/^Contractor c\d+$/);
  await expectAccessible();
  await confirm('Approve');
  await see('Approved by');
  await page.getByRole('status').getByText('success').waitFor();
  expect(Object.keys(await users())).toHaveLength(10);
});

test('an engine that is behind shows on the overview and on its connection', async () => {
  const bundles = { records: { active_revision: manifestRevision(1, 1, 'records') } };
  await stack.call('POST', '/opa/status', { labels: { id: 'opa-east' }, bundles });
  await link('Overview').click();
  await see('1 of 1 behind');
  await link('Staff').click();
  await row('opa-east').getByText('behind', { exact: true }).waitFor();
  await expectAccessible();
});

test('discovery fills the catalogue, a table is watched, and search finds a field', async () => {
  await link('Catalogue').click();
  await button('Discover').click();
  await field('Table').fill('users');
  await button('Watch').click();
  await button('Stop watching users').waitFor();
  expect((await stack.call('GET', '/connections/1/watched-tables')).body.tables).toEqual(['users']);

  await link('Search').click();
  await field('What are you looking for?').fill('job title');
  await page.keyboard.press('Enter');
  await row('users.profile.title').waitFor();
  await expectAccessible();
});

test('the audit log comes a page at a time, and is filtered', async () => {
  for (let calls = 0; calls < 50; calls++) await stack.call('GET', '/connections/404');
  await link('Audit log').click();
  await button('Show more').click();
  await row('sync.approve').waitFor();
  expect(await page.locator('tbody tr').count()).toBeGreaterThan(50);
  await field('Action').fill('sync.approve');
  await button('Filter').click();
  await eventually(async () => expect(await page.locator('tbody summary').allInnerTexts()).toEqual(['sync.approve']));
  await expectAccessible();
});

test('an edit keeps the stored credentials, and a refusal is shown at its field', async () => {
  await page.goto('/console#/connections/1/settings');
  await field('Schedule').selectOption('daily');
  await page.getByText('More options').click();
  await field('Guard: max removed percent').fill('500');
  await button('Save changes').click();
  await page.locator('[aria-invalid=true]').waitFor();
  await expectRefusals('422');
  await expectAccessible();

  await field('Guard: max removed percent').fill('30');
  await button('Save changes').click();
  await see('Saved at');
  expect((await stack.call('GET', '/connections/1')).body).toMatchObject({
    sync_frequency: 'daily',
    configuration: { domain: okta.url, guard: { max_removed_percent: 30 } },
  });
  await button('Check health').click();
  await see(/The source is (healthy|degraded)/);
  await link('Status').click();
  await see('Next run');
});

test('a page that cannot reach the API says so, and can try again', async () => {
  await page.route('**/api/pip/connections', (route) => route.abort(), { times: 1 });
  await link('Overview').click();
  await see('Pipwell does not answer');
  await expectRefusals('ERR_FAILED');
  await button('Try again').click();
  await link('Staff').waitFor();
});

test('where the data is too large to list, a record is opened by its id', async () => {
  const redirect = { status: 302, headers: { location: `${stack.url}/healthz` } };
  await page.route('**/data-snapshot', (route) => route.fulfill(redirect), { times: 1 });
  await page.goto('/console#/connections/1/records');
  await see('too many records to list');
  await field('ID, or any text in the record').fill('u2');
  await button('Open by ID').click();
  await see('"name": "Goro Sato"');
});

test('a connection is deleted only after a question', async () => {
  await page.goto('/console#/connections/1/settings');
  await button('Delete').press('Enter');
  // The focus starts on Cancel.
  await page.keyboard.press('Enter');
  expect((await stack.call('GET', '/connections/1')).status).toBe(200);
  await confirm('Delete');
  await see('No source is connected yet');
});

test('a key that is revoked ends the session', async () => {
  const { body } = await stack.call('POST', '/api-keys', { name: 'Reader', scopes: ['read'] });
  await button('Sign out').click();
  await field('API key or token').fill(body.key);
  await button('Sign in').click();
  await see('No source is connected yet');
  await stack.call('DELETE', `/api-keys/${body.key_id}`);
  await link('Search').click();
  await field('API key or token').waitFor();
  await expectRefusals('401');
  expect(await page.evaluate(() => sessionStorage.length)).toBe(0);
});
