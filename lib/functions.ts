import { Duration, RemovalPolicy } from 'aws-cdk-lib';
import { type ISecurityGroup, SecurityGroup } from 'aws-cdk-lib/aws-ec2';
import { Role, ServicePrincipal } from 'aws-cdk-lib/aws-iam';
import { Architecture, Function as LambdaFunction, RecursiveLoop, Runtime } from 'aws-cdk-lib/aws-lambda';
import { LogGroup, RetentionDays } from 'aws-cdk-lib/aws-logs';
import { Construct } from 'constructs';
import {
  ENVIRONMENT,
  FUNCTION_NAMES,
  type FunctionName,
  QUEUE_VARIABLES,
  STACK_SECRET_VARIABLES,
} from '../shared/platform/names.ts';
import { bundledCode } from './bundle.ts';
import type { Options } from './options.ts';
import { EVENT_BUS, networkStatements, type Resources, statementsFor } from './policy.ts';
import { PRIVILEGES } from './privileges.ts';
import { keysOf, recordOf } from './records.ts';
import { FUNCTION_SIZES } from './sizing.ts';

interface FunctionsProps {
  options: Options;
  resources: Resources;
  publicUrl: string;
}

/** The Lambda functions, each with its own role and log group. */
export class Functions extends Construct {
  readonly byName: Record<FunctionName, LambdaFunction>;
  /** Empty without a VPC. */
  readonly securityGroups: ISecurityGroup[] = [];

  constructor(scope: Construct, id: string, props: FunctionsProps) {
    super(scope, id);
    const { vpc, securityGroups } = props.options;
    if (vpc) this.securityGroups = securityGroups ?? [new SecurityGroup(this, 'SecurityGroup', { vpc })];
    this.byName = recordOf(FUNCTION_NAMES, (name) => this.addFunction(name, props));
  }

  private addFunction(name: FunctionName, props: FunctionsProps): LambdaFunction {
    const { vpc, vpcSubnets, connectors } = props.options;
    const privileges = PRIVILEGES[name];
    const inVpc = vpc !== undefined && privileges.reachesOut;

    const logGroup = new LogGroup(this, `${name}-log`, {
      retention: RetentionDays.THREE_MONTHS,
      removalPolicy: RemovalPolicy.RETAIN_ON_UPDATE_OR_DELETE,
    });
    const role = new Role(this, `${name}-role`, { assumedBy: new ServicePrincipal('lambda.amazonaws.com') });
    logGroup.grantWrite(role);

    return new LambdaFunction(this, name, {
      description: `Pipwell ${name}`,
      runtime: Runtime.NODEJS_24_X,
      architecture: Architecture.ARM_64,
      code: bundledCode(name, connectors),
      handler: `${name}.handler`,
      memorySize: FUNCTION_SIZES[name].memoryMb,
      timeout: Duration.seconds(FUNCTION_SIZES[name].timeoutSeconds),
      environment: environmentOf(props),
      role,
      initialPolicy: [...statementsFor(privileges, props.resources), ...(inVpc ? networkStatements() : [])],
      logGroup,
      // A worker queues its own next step, which Lambda would stop after 16 hops. The workers cap their hops.
      recursiveLoop: name.endsWith('-worker') ? RecursiveLoop.ALLOW : undefined,
      ...(inVpc && { vpc, vpcSubnets, securityGroups: this.securityGroups }),
    });
  }
}

/** Every function gets every name. Its role decides what it can do with them. */
function environmentOf({ options, resources: { state, queues }, publicUrl }: FunctionsProps): Record<string, string> {
  const environment: Record<string, string> = {
    [ENVIRONMENT.deployment]: options.deploymentName,
    [ENVIRONMENT.table]: state.table.tableName,
    [ENVIRONMENT.auditTable]: state.auditTable.tableName,
    [ENVIRONMENT.bucket]: state.bucket.bucketName,
    [ENVIRONMENT.kmsKey]: state.key.keyArn,
    [ENVIRONMENT.eventBus]: EVENT_BUS,
    [ENVIRONMENT.publicUrl]: publicUrl,
    [ENVIRONMENT.retentionDays]: String(options.retentionDays),
  };
  if (options.allowList.length > 0) environment[ENVIRONMENT.allowList] = options.allowList.join(',');
  if (options.oidc) {
    environment[ENVIRONMENT.oidcIssuer] = options.oidc.issuer;
    environment[ENVIRONMENT.oidcAudience] = options.oidc.audience;
    environment[ENVIRONMENT.oidcTenantClaim] = options.oidc.tenantClaim;
  }
  for (const name of keysOf(QUEUE_VARIABLES)) environment[QUEUE_VARIABLES[name]] = queues.byName[name].queueUrl;
  for (const name of keysOf(STACK_SECRET_VARIABLES)) {
    environment[STACK_SECRET_VARIABLES[name]] = state.secrets[name].secretArn;
  }
  return environment;
}
