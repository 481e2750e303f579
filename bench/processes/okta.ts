import { type OktaDouble, startOktaDouble } from '../../local/doubles/okta/double.ts';
import { oktaGroupId, oktaUserId } from '../../local/doubles/okta/shapes.ts';
import { serve } from '../support/child.ts';

let okta: OktaDouble;

/** Each change gives the body that Okta's event hook would post for it. */
const methods = {
  async start(users: number, latencyMs: number): Promise<OktaDouble['connection']> {
    okta = await startOktaDouble({ generate: { users }, latencyMs });
    return okta.connection;
  },
  setLatency(latencyMs: number): void {
    okta.latencyMs = latencyMs;
  },
  /** The requests since the last call. */
  takeRequestCount(): number {
    return okta.requests.splice(0).length;
  },
  deactivate(user: number): object {
    return okta.org.hookBody(okta.org.deactivateUser(oktaUserId(user)));
  },
  retitle(user: number): object {
    return okta.org.hookBody(okta.org.updateUser(oktaUserId(user), { title: `Title ${okta.org.events.length}` }));
  },
  addMember(user: number, group: number): object {
    return okta.org.hookBody(okta.org.addMember(oktaGroupId(group), oktaUserId(user)));
  },
};

export type OktaMethods = typeof methods;
serve(methods);
