import type { Connector } from './contract.ts';
import { customConnectors } from './custom.ts';
import { oktaConnector } from './okta/connector.ts';

export const connectors: Connector[] = [oktaConnector, ...customConnectors];

export function findConnector(provider: string): Connector | undefined {
  return connectors.find((connector) => connector.provider === provider);
}
