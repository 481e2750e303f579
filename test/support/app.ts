import { mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { App, Stack } from 'aws-cdk-lib';
import { Certificate } from 'aws-cdk-lib/aws-certificatemanager';
import { Vpc } from 'aws-cdk-lib/aws-ec2';
import { Topic } from 'aws-cdk-lib/aws-sns';
import { Pipwell } from '../../lib/pipwell.ts';

/** An app that skips bundling, which a look at the templates does not need. */
export function appWithoutCode(outdir = mkdtempSync(join(tmpdir(), 'pipwell-app-'))) {
  return new App({ outdir, analyticsReporting: false, context: { 'aws:cdk:bundling-stacks': [] } });
}

/** Pipwell inside somebody's own stack, with every option set. */
export function withEveryOption(app) {
  const stack = new Stack(app, 'Platform');
  const vpc = Vpc.fromVpcAttributes(stack, 'Vpc', {
    vpcId: 'vpc-0123456789abcdef0',
    availabilityZones: ['us-east-1a'],
    privateSubnetIds: ['subnet-0123456789abcdef0'],
  });
  const certificateArn = 'arn:aws:acm:us-east-1:000000000000:certificate/11111111-2222-3333-4444-555555555555';
  return new Pipwell(stack, 'Pip', {
    vpc,
    allowList: ['10.0.0.0/8', 'opal.corp.example'],
    domain: { name: 'pip.corp.example', certificate: Certificate.fromCertificateArn(stack, 'Tls', certificateArn) },
    oidc: { issuer: 'https://login.corp.example', audience: 'pipwell', tenantClaim: 'org' },
    corsOrigins: ['https://pap.corp.example'],
    alarmTopic: Topic.fromTopicArn(stack, 'Topic', 'arn:aws:sns:us-east-1:000000000000:on-call'),
    dashboard: false,
    retentionDays: 30,
    throttle: { rateLimit: 10, burstLimit: 20 },
  });
}
