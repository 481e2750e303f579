import type { Connector } from './contract.ts';
import { customConnectors } from './custom.ts';

export const connectors: Connector[] = [...customConnectors];

export function findConnector(provider: string): Connector | undefined {
  return connectors.find((connector) => connector.provider === provider);
}
