import { readFileSync } from 'node:fs';
import { runInNewContext } from 'node:vm';

const manual = readFileSync(new URL('../../../docs/sources/servicenow.md', import.meta.url), 'utf8');
const [, script] = /```js\n(.*?)```/s.exec(manual);

/** Runs the business rule as the manual prints it, and gives the request that it sends. */
export function runBusinessRule({ table, operation, row, previous, url = '', secret = '' }) {
  const request = { headers: {} };
  let sent;
  const glideRecord = (values) => ({
    isValidField: (name) => name in values,
    getValue: (name) => values[name] || null,
    getUniqueValue: () => values.sys_id,
    operation: () => operation,
  });
  class RESTMessageV2 {
    setHttpMethod = (method) => Object.assign(request, { method });
    setEndpoint = (endpoint) => Object.assign(request, { url: endpoint });
    setRequestHeader = (name, value) => Object.assign(request.headers, { [name.toLowerCase()]: value });
    setRequestBody = (body) => Object.assign(request, { body });
    executeAsync() {
      sent = request;
    }
  }
  runInNewContext(script.replace("TABLE = 'sys_user'", `TABLE = '${table}'`), {
    current: glideRecord(row),
    previous: previous ? glideRecord(previous) : null,
    gs: { getProperty: (name) => ({ 'pipwell.webhook_url': url, 'pipwell.webhook_secret': secret })[name] },
    sn_ws: { RESTMessageV2 },
  });
  return sent;
}
