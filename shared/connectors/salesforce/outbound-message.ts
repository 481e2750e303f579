import { isJsonObject, type Json } from '../../json.ts';
import { SourceError } from '../source-error.ts';
import type { Hint, WebhookReply } from '../webhook-contract.ts';
import { recordsFor } from './hints.ts';

/** Salesforce sends the message again, for a day, until it gets exactly this. */
export const ACKNOWLEDGEMENT: WebhookReply = {
  contentType: 'text/xml; charset=utf-8',
  body:
    '<?xml version="1.0" encoding="UTF-8"?>' +
    '<soapenv:Envelope xmlns:soapenv="http://schemas.xmlsoap.org/soap/envelope/"><soapenv:Body>' +
    '<notificationsResponse xmlns="http://soap.sforce.com/2005/09/outbound"><Ack>true</Ack></notificationsResponse>' +
    '</soapenv:Body></soapenv:Envelope>',
};

export async function readOutboundMessage(xml: string): Promise<Hint[]> {
  const notifications = child(await parseXml(xml), 'Envelope', 'Body', 'notifications', 'Notification');
  if (!Array.isArray(notifications)) {
    throw new SourceError('malformed', 'The XML is not an Outbound Message: it has no Notification.');
  }
  return notifications.map(readNotification);
}

function readNotification(notification: Json): Hint {
  const objectName = textOf(child(notification, 'sObject', '@_type'))?.replace(/^.*:/, '');
  const id = textOf(child(notification, 'sObject', 'Id'));
  return {
    type: objectName ? `OutboundMessage.${objectName}` : 'OutboundMessage',
    sourceEventId: textOf(child(notification, 'Id')),
    records: id ? recordsFor(id, objectName) : [],
  };
}

async function parseXml(xml: string): Promise<Json> {
  // SOAP forbids a DTD, and without one there is no entity to expand.
  if (/<!(DOCTYPE|ENTITY)/i.test(xml)) {
    throw new SourceError(
      'malformed',
      'The XML declares a DOCTYPE or an entity, which an Outbound Message never does.',
    );
  }
  // Loaded here so that JSON webhooks do not pay for it at a cold start.
  const { XMLParser } = await import('fast-xml-parser');
  const parser = new XMLParser({
    processEntities: false,
    parseTagValue: false,
    ignoreAttributes: false,
    removeNSPrefix: true,
    isArray: (name) => name === 'Notification',
  });
  try {
    return parser.parse(xml, true);
  } catch (cause) {
    throw new SourceError('malformed', 'The body is not well-formed XML.', { cause });
  }
}

function child(node: Json | undefined, ...names: string[]): Json | undefined {
  return names.reduce((parent, name) => (isJsonObject(parent) ? parent[name] : undefined), node);
}

function textOf(node: Json | undefined): string | undefined {
  if (Array.isArray(node)) return textOf(node[0]);
  if (isJsonObject(node)) return textOf(node['#text']);
  return typeof node === 'string' && node !== '' ? node : undefined;
}
