import { Logger } from '@aws-lambda-powertools/logger';
import { Metrics } from '@aws-lambda-powertools/metrics';
import { ENVIRONMENT, METRICS_NAMESPACE } from './names.ts';
import type { Log } from './ports.ts';
import { currentTraceId } from './trace.ts';

function withContext(fields: Record<string, unknown> = {}): Record<string, unknown> {
  const { error } = fields;
  return {
    ...fields,
    trace_id: currentTraceId(),
    // Not the cause or other properties: a library may keep the request there, credentials and all.
    ...(error instanceof Error && { error: { name: error.name, message: error.message, stack: error.stack } }),
  };
}

export function powertoolsLog(): Log {
  const serviceName = process.env[ENVIRONMENT.deployment];
  const logger = new Logger({ serviceName });
  return {
    info: (message, fields) => logger.info(message, withContext(fields)),
    warn: (message, fields) => logger.warn(message, withContext(fields)),
    error: (message, fields) => logger.error(message, withContext(fields)),
    metric(name, count) {
      const metrics = new Metrics({ namespace: METRICS_NAMESPACE, serviceName });
      metrics.addMetric(name, 'Count', count);
      metrics.publishStoredMetrics();
    },
  };
}
