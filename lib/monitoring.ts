import { Duration } from 'aws-cdk-lib';
import type { HttpApi } from 'aws-cdk-lib/aws-apigatewayv2';
import {
  Alarm,
  AlarmStatusWidget,
  ComparisonOperator,
  type CreateAlarmOptions,
  Dashboard,
  GraphWidget,
  type IMetric,
  Metric,
  TreatMissingData,
} from 'aws-cdk-lib/aws-cloudwatch';
import { SnsAction } from 'aws-cdk-lib/aws-cloudwatch-actions';
import type { IFunction } from 'aws-cdk-lib/aws-lambda';
import { Construct } from 'constructs';
import { FUNCTION_NAMES, type FunctionName, METRICS_NAMESPACE } from '../shared/platform/names.ts';
import type { MetricName } from '../shared/platform/ports.ts';
import type { Options } from './options.ts';
import type { Queues } from './queues.ts';
import { keysOf } from './records.ts';
import type { WorkQueueName } from './sizing.ts';

const PERIOD = Duration.minutes(5);
const DEAD_LETTER_ALARMS: Record<WorkQueueName, string> = {
  sync: 'SyncDeadLetters',
  event: 'EventDeadLetters',
  classification: 'ClassificationDeadLetters',
};

interface MonitoringProps {
  options: Options;
  httpApi: HttpApi;
  functions: Record<FunctionName, IFunction>;
  queues: Queues;
}

/** The alarms and the dashboard. Each alarm has a heading of its name in the runbook. */
export class Monitoring extends Construct {
  readonly alarms: Alarm[] = [];
  private readonly props: MonitoringProps;

  constructor(scope: Construct, id: string, props: MonitoringProps) {
    super(scope, id);
    this.props = props;
    this.addAlarms();
    if (props.options.dashboard) this.addDashboard();
  }

  private addAlarms(): void {
    const { queues, functions, httpApi } = this.props;
    for (const name of keysOf(DEAD_LETTER_ALARMS)) {
      const waiting = queues.deadLetters[name].metricApproximateNumberOfMessagesVisible();
      this.addAlarm(DEAD_LETTER_ALARMS[name], `Messages of the ${name} queue failed every attempt.`, waiting);
    }
    this.addAlarm('StaleConnections', 'Policies are deciding on overdue data.', this.ownMetric('StaleConnections'));
    this.addAlarm('HeldRuns', 'A sync would remove too much and waits for a decision.', this.ownMetric('HeldRuns'));
    this.addAlarm('FailingBridges', 'Changes are not reaching OPAL.', this.ownMetric('FailingBridges'));
    this.addAlarm('ApiErrors', 'The API keeps answering 5xx.', httpApi.metricServerError(), { evaluationPeriods: 3 });
    // The scheduler reports the metrics above, so its silence would otherwise look like health.
    this.addAlarm('SchedulerFailing', 'Ticks fail or have stopped.', functions.scheduler.metricErrors(), {
      evaluationPeriods: 2,
      treatMissingData: TreatMissingData.BREACHING,
    });
  }

  private addAlarm(name: string, meaning: string, metric: IMetric, overrides: Partial<CreateAlarmOptions> = {}): void {
    const { deploymentName, alarmTopic } = this.props.options;
    const alarm = new Alarm(this, name, {
      alarmName: `${deploymentName}-${name}`,
      alarmDescription: `${meaning} See Pipwell's docs/runbook.md#${name.toLowerCase()}`,
      metric,
      threshold: 0,
      comparisonOperator: ComparisonOperator.GREATER_THAN_THRESHOLD,
      evaluationPeriods: 1,
      treatMissingData: TreatMissingData.NOT_BREACHING,
      ...overrides,
    });
    if (alarmTopic) {
      alarm.addAlarmAction(new SnsAction(alarmTopic));
      alarm.addOkAction(new SnsAction(alarmTopic));
    }
    this.alarms.push(alarm);
  }

  private ownMetric(metricName: MetricName, statistic = 'Maximum'): Metric {
    const dimensionsMap = { service: this.props.options.deploymentName };
    return new Metric({ namespace: METRICS_NAMESPACE, metricName, dimensionsMap, statistic, period: PERIOD });
  }

  private addDashboard(): void {
    const { httpApi, functions, queues } = this.props;
    const queueNames = keysOf(queues.work);
    const graphs: Record<string, IMetric[]> = {
      'Needs attention': [
        this.ownMetric('StaleConnections'),
        this.ownMetric('HeldRuns'),
        this.ownMetric('FailingBridges'),
        this.ownMetric('FailedRuns', 'Sum'),
      ],
      'API calls': [
        httpApi.metricCount({ statistic: 'Sum' }),
        httpApi.metricClientError(),
        httpApi.metricServerError(),
      ],
      'API latency': ['p50', 'p99'].map((statistic) => httpApi.metricLatency({ statistic, label: statistic })),
      'Age of the oldest message': queueNames.map((label) =>
        queues.work[label].metricApproximateAgeOfOldestMessage({ label }),
      ),
      'Function errors': FUNCTION_NAMES.map((label) => functions[label].metricErrors({ label })),
      'Function duration, p99': FUNCTION_NAMES.map((label) =>
        functions[label].metricDuration({ label, statistic: 'p99' }),
      ),
    };
    new Dashboard(this, 'Dashboard', {
      widgets: [
        [new AlarmStatusWidget({ title: 'Alarms', alarms: this.alarms, width: 24 })],
        Object.entries(graphs).map(([title, left]) => new GraphWidget({ title, left, width: 8 })),
      ],
    });
  }
}
