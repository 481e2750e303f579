import { Duration, RemovalPolicy } from 'aws-cdk-lib';
import { AccessLogFormat } from 'aws-cdk-lib/aws-apigateway';
import {
  CorsHttpMethod,
  type CorsPreflightOptions,
  DomainName,
  HttpApi,
  HttpMethod,
  LogGroupLogDestination,
} from 'aws-cdk-lib/aws-apigatewayv2';
import { HttpLambdaIntegration } from 'aws-cdk-lib/aws-apigatewayv2-integrations';
import type { IFunction } from 'aws-cdk-lib/aws-lambda';
import { LogGroup, RetentionDays } from 'aws-cdk-lib/aws-logs';
import { Construct } from 'constructs';
import type { FunctionName } from '../shared/platform/names.ts';
import type { Options } from './options.ts';
import { keysOf, recordOf } from './records.ts';
import { routeKeys } from './route-keys.ts';

/** It names the route and not the URL, since a query can hold a secret. */
const ACCESS_LOG_LINE = {
  request_id: '$context.requestId',
  at: '$context.requestTime',
  source_ip: '$context.identity.sourceIp',
  route: '$context.routeKey',
  status: '$context.status',
  milliseconds: '$context.responseLatency',
  error: '$context.integrationErrorMessage',
};

/** The HTTP API, with a route for each line of the route table. */
export class Api extends Construct {
  readonly httpApi: HttpApi;
  readonly domainName?: DomainName;
  /** The origin that callers use. */
  readonly url: string;

  constructor(scope: Construct, id: string, { domain, corsOrigins, throttle, deploymentName }: Options) {
    super(scope, id);
    this.httpApi = new HttpApi(this, 'Http', {
      apiName: deploymentName,
      createDefaultStage: false,
      disableExecuteApiEndpoint: domain !== undefined,
      corsPreflight: corsOrigins.length > 0 ? corsFor(corsOrigins) : undefined,
    });
    if (domain) {
      this.domainName = new DomainName(this, 'Domain', { domainName: domain.name, certificate: domain.certificate });
    }
    const accessLog = new LogGroup(this, 'AccessLog', {
      retention: RetentionDays.THREE_MONTHS,
      removalPolicy: RemovalPolicy.RETAIN_ON_UPDATE_OR_DELETE,
    });
    this.httpApi.addStage('Stage', {
      stageName: '$default',
      autoDeploy: true,
      throttle,
      domainMapping: this.domainName && { domainName: this.domainName },
      accessLogSettings: {
        destination: new LogGroupLogDestination(accessLog),
        format: AccessLogFormat.custom(JSON.stringify(ACCESS_LOG_LINE)),
      },
    });
    this.url = domain ? `https://${domain.name}` : this.httpApi.apiEndpoint;
  }

  routeTo(functions: Record<FunctionName, IFunction>): void {
    // A permission for each route would overflow a function's 20 KB resource policy.
    const integrations = recordOf(
      keysOf(routeKeys),
      (name) => new HttpLambdaIntegration(name, functions[name], { scopePermissionToRoute: false }),
    );
    for (const name of keysOf(routeKeys)) {
      for (const { method, path } of routeKeys[name]) {
        this.httpApi.addRoutes({ path, methods: [HttpMethod[method]], integration: integrations[name] });
      }
    }
    // An unknown path gets a problem document like any other error. `$default` would swallow CORS preflights.
    this.httpApi.addRoutes({
      path: '/{unknown+}',
      methods: [HttpMethod.GET, HttpMethod.POST, HttpMethod.PUT, HttpMethod.PATCH, HttpMethod.DELETE],
      integration: integrations.webhook,
    });
  }
}

function corsFor(allowOrigins: string[]): CorsPreflightOptions {
  return {
    allowOrigins,
    allowMethods: [CorsHttpMethod.GET, CorsHttpMethod.POST, CorsHttpMethod.PUT, CorsHttpMethod.DELETE],
    allowHeaders: ['authorization', 'content-type', 'if-none-match', 'x-api-key'],
    exposeHeaders: ['etag', 'link', 'location', 'retry-after'],
    maxAge: Duration.hours(1),
  };
}
