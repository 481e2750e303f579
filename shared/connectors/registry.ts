import { auth0Connector } from './auth0/connector.ts';
import { azureAdConnector } from './azure_ad/connector.ts';
import type { Connector } from './contract.ts';
import { customConnectors } from './custom.ts';
import { ldapConnector } from './ldap/connector.ts';
import { mysqlConnector } from './mysql/connector.ts';
import { oktaConnector } from './okta/connector.ts';
import { openapiConnector } from './openapi/connector.ts';
import { postgresqlConnector } from './postgresql/connector.ts';
import { restConnector } from './rest/connector.ts';
import { salesforceConnector } from './salesforce/connector.ts';
import { servicenowConnector } from './servicenow/connector.ts';
import { workdayConnector } from './workday/connector.ts';

export const connectors: Connector[] = [
  oktaConnector,
  ldapConnector,
  salesforceConnector,
  servicenowConnector,
  azureAdConnector,
  auth0Connector,
  postgresqlConnector,
  mysqlConnector,
  workdayConnector,
  openapiConnector,
  restConnector,
  ...customConnectors,
];

export function findConnector(provider: string): Connector | undefined {
  return connectors.find((connector) => connector.provider === provider);
}
