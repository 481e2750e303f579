/** Each cdk-nag rule that Pipwell breaks on purpose: where, and why. `where` is matched against path and finding. */
export const NAG_EXCEPTIONS = [
  {
    rule: 'AwsSolutions-S1',
    where: /State\/Bucket/,
    reason: 'Only the functions reach the bucket, and the audit log records who asked them.',
  },
  {
    rule: 'AwsSolutions-SMG4',
    where: /State\/(AdminKey|SigningKey)/,
    reason: 'People and engines hold what these keys give out, so they are rotated by hand, as the runbook says.',
  },
  {
    rule: 'AwsSolutions-APIG4',
    where: /Api\/Http\//,
    reason: 'The functions check API keys, webhook secrets and fetch tokens, which no gateway authorizer can.',
  },
  {
    rule: 'AwsSolutions-IAM5',
    where: /Resource::(<Bucket\w+\.Arn>\/\w+|arn:[^\]]+:secret:[\w-]+\/\w+)\/\*\]/,
    reason: 'Objects and secrets are named at run time. Each grant covers one folder.',
  },
  {
    rule: 'AwsSolutions-IAM5',
    where: /Resource::arn:[^\]]+:bedrock:/,
    reason: 'A tenant chooses its model after the deploy.',
  },
  {
    rule: 'AwsSolutions-IAM5',
    where: /^\/Platform\/.*Resource::\*\]/,
    reason: "In a VPC, Lambda needs the network interface actions on any resource. The function's code is denied them.",
  },
  {
    rule: 'Serverless-SQSRedrivePolicy',
    where: /-dead-letters\//,
    reason: 'These are the dead-letter queues.',
  },
  ...['AwsSolutions-L1', 'Serverless-LambdaLatestVersion'].map((rule) => ({
    rule,
    where: /Functions\//,
    reason: 'The functions run on Node 24, the long-term release that the tests run on. CDK also lists Node 26.',
  })),
  {
    rule: 'Serverless-LambdaTracing',
    where: /Functions\//,
    reason: 'An HTTP API starts no X-Ray trace. One trace id follows a change through the logs.',
  },
  {
    rule: 'Serverless-LambdaDLQ',
    where: /Functions\//,
    reason: "Only the scheduler is invoked asynchronously, and the next tick does a failed one's work.",
  },
  {
    rule: 'Serverless-LambdaAsyncFailureDestination',
    where: /Functions\/scheduler/,
    reason: 'A tick carries nothing to keep. An alarm reports ticks that fail.',
  },
  {
    rule: 'Serverless-EventBusDLQ',
    where: /Tick/,
    reason: 'A tick carries nothing to keep. An alarm reports ticks that stop.',
  },
  {
    rule: 'Serverless-LambdaEventSourceMappingDestination',
    where: /SqsEventSource/,
    reason: "An SQS mapping takes no destination. Failures go to the queue's dead-letter queue.",
  },
];
