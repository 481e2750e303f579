import { CfnOutput, Duration, Stack, Stage } from 'aws-cdk-lib';
import type { HttpApi } from 'aws-cdk-lib/aws-apigatewayv2';
import type { Alarm } from 'aws-cdk-lib/aws-cloudwatch';
import type { ISecurityGroup } from 'aws-cdk-lib/aws-ec2';
import { Rule, Schedule } from 'aws-cdk-lib/aws-events';
import { LambdaFunction } from 'aws-cdk-lib/aws-events-targets';
import type { IFunction } from 'aws-cdk-lib/aws-lambda';
import type { ISecret } from 'aws-cdk-lib/aws-secretsmanager';
import { Construct } from 'constructs';
import type { FunctionName } from '../shared/platform/names.ts';
import { Api } from './api.ts';
import { Functions } from './functions.ts';
import { Monitoring } from './monitoring.ts';
import { type PipwellProps, resolveOptions } from './options.ts';
import { Queues } from './queues.ts';
import { StateStack } from './state-stack.ts';

/**
 * A whole deployment. What is stored goes into a stack of its own, `<name>-State`. The rest goes into the
 * surrounding stack, or into `<name>-Service` where the scope is an app or a stage.
 */
export class Pipwell extends Construct {
  readonly stateStack: StateStack;
  readonly serviceStack: Stack;
  /** The API's origin. */
  readonly url: string;
  readonly httpApi: HttpApi;
  readonly adminKeySecret: ISecret;
  readonly functions: Record<FunctionName, IFunction>;
  /** The groups to let into a private source. Empty without a VPC. */
  readonly securityGroups: ISecurityGroup[];
  readonly alarms: Alarm[];

  constructor(scope: Construct, id: string, props: PipwellProps = {}) {
    super(scope, id);
    const outerStack = this.node.scopes.findLast(Stack.isStack);
    const outerName = outerStack?.stackName ?? Stage.of(this)?.stageName;
    const options = resolveOptions(props, outerName ? `${outerName}-${id}` : id);
    const { deploymentName } = options;
    const env = outerStack ? { account: outerStack.account, region: outerStack.region } : options.env;

    const state = new StateStack(this, 'State', { env, stackName: `${deploymentName}-State` });
    const stack =
      outerStack ??
      new Stack(this, 'Service', {
        env,
        stackName: `${deploymentName}-Service`,
        description: "Pipwell's API, functions, queues and alarms",
      });
    const service = outerStack ? this : stack;

    const queues = new Queues(service, 'Queues');
    const api = new Api(service, 'Api', options);
    const resources = { stack, state, queues, deploymentName };
    const functions = new Functions(service, 'Functions', { options, resources, publicUrl: api.url });
    api.routeTo(functions.byName);
    queues.feed(functions.byName);
    new Rule(service, 'Tick', {
      description: 'Lets the scheduler queue what is due and revive what has stalled',
      schedule: Schedule.rate(Duration.minutes(1)),
      targets: [new LambdaFunction(functions.byName.scheduler)],
    });
    // The next tick is a failed tick's retry.
    functions.byName.scheduler.configureAsyncInvoke({ retryAttempts: 0, maxEventAge: Duration.minutes(1) });
    const monitoring = new Monitoring(service, 'Monitoring', {
      options,
      httpApi: api.httpApi,
      functions: functions.byName,
      queues,
    });

    new CfnOutput(service, 'ApiUrl', { value: api.url, description: "The API's origin" });
    new CfnOutput(service, 'AdminKeySecret', {
      value: state.secrets.adminKey.secretArn,
      description: 'The secret that holds the first admin key',
    });
    if (api.domainName) {
      new CfnOutput(service, 'DomainTarget', {
        value: api.domainName.regionalDomainName,
        description: "Where the custom domain's DNS record must point",
      });
    }

    this.stateStack = state;
    this.serviceStack = stack;
    this.url = api.url;
    this.httpApi = api.httpApi;
    this.adminKeySecret = state.secrets.adminKey;
    this.functions = functions.byName;
    this.securityGroups = functions.securityGroups;
    this.alarms = monitoring.alarms;
  }
}
