import type { Org } from './org.ts';

/** The SOAP body that an Outbound Message posts about these records. */
export function outboundMessage(org: Org, ids: string[]): string {
  const notifications = ids.map(
    (id, index) => `
   <Notification>
    <Id>04l${String(index + 1).padStart(12, '0')}AAA</Id>
    <sObject xsi:type="sf:${org.objectOf(id)}" xmlns:sf="urn:sobject.enterprise.soap.sforce.com">
     <sf:Id>${id}</sf:Id>
    </sObject>
   </Notification>`,
  );
  return `<?xml version="1.0" encoding="UTF-8"?>
<soapenv:Envelope xmlns:soapenv="http://schemas.xmlsoap.org/soap/envelope/" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
 <soapenv:Body>
  <notifications xmlns="http://soap.sforce.com/2005/09/outbound">
   <OrganizationId>${org.id}</OrganizationId>
   <ActionId>04k000000000001AAA</ActionId>
   <SessionId xsi:nil="true"/>${notifications.join('')}
  </notifications>
 </soapenv:Body>
</soapenv:Envelope>`;
}
