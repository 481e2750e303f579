import { jobRefSchema } from '../../shared/discovery/jobs.ts';
import { handleJob } from '../../shared/discovery/worker.ts';
import { awsServices } from '../../shared/platform/aws-services.ts';
import { type QueueHandler, queueHandler } from '../queue-handler.ts';

const services = awsServices();

export const handler: QueueHandler = queueHandler(services, jobRefSchema, (job, { deadline }) =>
  handleJob(services, job, deadline),
);
