import { PRIVILEGES } from '../../lib/privileges.ts';
import { ACCOUNT, arn } from '../../local/template.ts';
import { ENVIRONMENT, QUEUE_VARIABLES, STACK_SECRET_VARIABLES } from '../../shared/platform/names.ts';

const nameOf = (variables, environment, value) =>
  Object.keys(variables).find((name) => environment[variables[name]] === value);

function tableRequest({ operation, input }, environment) {
  const partition =
    (input.Key ?? input.Item)?.pk.S ??
    input.ExpressionAttributeValues[/= *(:\w+)/.exec(input.KeyConditionExpression)[1]].S;
  // Ids are cut out, so that a thousand calls need one simulation. No policy looks past the kind.
  const kind = partition.split('#')[0];
  const isRead = ['GetItem', 'Query'].includes(operation);
  const isAudit = input.TableName === environment[ENVIRONMENT.auditTable];
  return {
    action: `dynamodb:${operation}`,
    resource: arn('dynamodb', `table/${input.TableName}`),
    context: { 'dynamodb:LeadingKeys': [partition.replace(/#.*/s, '#1')] },
    privilege: isAudit ? `audit ${isRead ? 'read' : 'append'}` : `${isRead ? 'reads' : 'writes'} ${kind}`,
  };
}

function blobRequest({ operation, input: { Bucket, Key, Prefix } }) {
  const area = (Key ?? Prefix).split('/')[0];
  const privilege = `${/^(Get|List)/.test(operation) ? 'readsBlobs' : 'writesBlobs'} ${area}`;
  if (!Key) return { action: 's3:ListBucket', resource: `arn:aws:s3:::${Bucket}`, privilege };
  return { action: `s3:${operation}`, resource: `arn:aws:s3:::${Bucket}/${Key.replace(/\/.*/s, '/1')}`, privilege };
}

function secretRequest({ operation, input }, environment) {
  const id = input.SecretId ?? input.Name;
  const action = `secretsmanager:${operation}`;
  const stackSecret = nameOf(STACK_SECRET_VARIABLES, environment, id);
  if (stackSecret) return { action, resource: id, privilege: `stackSecrets ${stackSecret}` };
  return {
    action,
    resource: arn('secretsmanager', `secret:${id.replace(/[^/]*$/, '1-AbCdEf')}`),
    privilege: `${operation === 'GetSecretValue' ? 'readsSecrets' : 'writesSecrets'} ${id.split('/').at(-2)}`,
  };
}

function queueRequest({ operation, input: { QueueUrl } }, environment) {
  const [account, queue] = QueueUrl.split('/').slice(-2);
  const name = nameOf(QUEUE_VARIABLES, environment, QueueUrl);
  return {
    action: `sqs:${operation.replace(/Batch$/, '')}`,
    resource: arn('sqs', queue).replace(ACCOUNT, account),
    privilege: `sendsTo ${name}`,
  };
}

function eventRequest({ operation, input: { Entries } }) {
  return {
    action: `events:${operation}`,
    resource: arn('events', `event-bus/${Entries[0].EventBusName ?? 'default'}`),
    context: { 'events:source': Entries.map((entry) => entry.Source) },
    privilege: 'emitsEvents',
  };
}

const REQUESTS = {
  dynamodb: tableRequest,
  s3: blobRequest,
  secretsmanager: secretRequest,
  sqs: queueRequest,
  events: eventRequest,
};

function functionOf(template, name) {
  return template.propertiesOf('AWS::Lambda::Function').find(({ Handler }) => Handler === `${name}.handler`);
}

/** What IAM is asked about each different call, and the entry of lib/privileges.ts that the call needs. */
export function iamRequests(template, calls) {
  const environment = functionOf(template, 'admin').Environment.Variables;
  const requests = calls.map((call) => ({ caller: call.caller, ...REQUESTS[call.service](call, environment) }));
  return [...new Map(requests.map((request) => [JSON.stringify(request), request])).values()];
}

/** Asks an IAM simulator whether the role of the function `caller`, as the template has it, allows a request. */
export async function isAllowed(template, { caller, action, resource, context = {} }) {
  const { runSimulation } = await import('@cloud-copilot/iam-simulate');
  const role = functionOf(template, caller).Role.split('/').at(-1);
  const identityPolicies = ['AWS::IAM::Policy', 'AWS::IAM::ManagedPolicy']
    .flatMap((type) => template.propertiesOf(type))
    .filter((policy) => policy.Roles.includes(role))
    .map((policy, index) => ({ name: `policy-${index}`, policy: policy.PolicyDocument }));
  const accountId = resource.split(':')[4] || ACCOUNT;
  const principal = `arn:aws:iam::${accountId}:role/${role}`;
  const request = { principal, action, resource: { resource, accountId }, contextVariables: context };
  const outcome = await runSimulation(
    { request, identityPolicies, serviceControlPolicies: [], resourceControlPolicies: [] },
    {},
  );
  if (outcome.resultType === 'error') throw new Error(`IAM cannot judge ${action}: ${JSON.stringify(outcome.errors)}`);
  return outcome.overallResult === 'Allowed';
}

/** Throws if AWS would have refused any of the requests. */
export async function assertAllowed(template, requests) {
  const refused = [];
  for (const request of requests) {
    if (await isAllowed(template, request)) continue;
    refused.push(`${request.caller} needs "${request.privilege}" for ${request.action}`);
  }
  if (refused.length > 0)
    throw new Error(`AWS would refuse these calls. See lib/privileges.ts.\n${refused.join('\n')}`);
}

/** The entries of lib/privileges.ts that none of the requests needed. Models and the network have no stand-in. */
export function unusedPrivileges(requests) {
  const used = new Set(requests.map(({ caller, privilege }) => `${caller} ${privilege}`));
  return Object.entries(PRIVILEGES)
    .flatMap(([caller, { callsModels: _models, reachesOut: _network, ...privileges }]) =>
      Object.entries(privileges).flatMap(([name, values]) =>
        values === true ? [`${caller} ${name}`] : values.map((value) => `${caller} ${name} ${value}`),
      ),
    )
    .filter((privilege) => !used.has(privilege.replace(' deletes', ' writes')));
}
