import { App } from 'aws-cdk-lib';
import { Pipwell } from '../lib/pipwell.ts';

const app = new App({
  analyticsReporting: false,
  // CloudFormation then refuses to remove what the service still uses.
  context: { '@aws-cdk/core:defaultCrossStackReferences': 'strong' },
});
new Pipwell(app, 'Pipwell', { connectors: process.env.PIPWELL_CONNECTORS });
app.synth();
