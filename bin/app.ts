import { App } from 'aws-cdk-lib';
import { Pipwell } from '../lib/pipwell.ts';

const app = new App({ analyticsReporting: false });
new Pipwell(app, 'Pipwell');
app.synth();
