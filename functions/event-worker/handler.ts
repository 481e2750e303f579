import { eventMessage } from '../../shared/messages.ts';
import { awsServices } from '../../shared/platform/aws-services.ts';
import { doEventWork } from '../../shared/work/event-work.ts';
import { type QueueHandler, queueHandler } from '../queue-handler.ts';

const services = awsServices();

export const handler: QueueHandler = queueHandler(services, eventMessage, (message) => doEventWork(services, message));
