import type { Connector } from './contract.ts';

/** When an app gives the construct connectors of its own, the bundler puts them in place of this module. */
export const customConnectors: Connector[] = [];
