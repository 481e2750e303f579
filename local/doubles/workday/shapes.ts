import { createHash } from 'node:crypto';
import type { JsonObject } from '../../../shared/json.ts';

export interface WorkdayWorker {
  employeeId: string;
  /** Default: made from `employeeId`. A person's second record needs one of its own. */
  wid?: string;
  name?: string;
  email?: string;
  title?: string;
  department?: string;
  managerId?: string;
  /** Default true. */
  active?: boolean;
  onLeave?: boolean;
  hireDate?: string;
  terminationDate?: string;
  clearanceLevel?: number;
  certifications?: string[];
  /** Further columns of the report. */
  columns?: JsonObject;
}

export function widOf(worker: WorkdayWorker): string {
  return worker.wid ?? createHash('sha256').update(worker.employeeId).digest('hex').slice(0, 32);
}

/** Flags and numbers are text, and an empty field is left out. */
export function reportEntry(worker: WorkdayWorker): Record<string, unknown> {
  return {
    Employee_ID: worker.employeeId || undefined,
    Worker: worker.name,
    'Email_-_Work': worker.email,
    Business_Title: worker.title,
    Supervisory_Organization: worker.department,
    Manager_ID: worker.managerId,
    Active: worker.active === false ? '0' : '1',
    On_Leave: worker.onLeave ? '1' : '0',
    Hire_Date: worker.hireDate,
    Termination_Date: worker.terminationDate,
    Clearance_Level: worker.clearanceLevel?.toString(),
    Certifications_group: worker.certifications?.length
      ? worker.certifications.map((name) => ({ Certification: name }))
      : undefined,
    ...worker.columns,
  };
}

export function reportXsd(): string {
  const elements = Object.keys(reportEntry({ employeeId: '' })).map((name) => {
    const type = name.endsWith('_Date') ? 'xsd:date' : 'xsd:string';
    return `<xsd:element name="${name}" type="${type}" minOccurs="0"/>`;
  });
  return `<?xml version="1.0" encoding="UTF-8"?>
<xsd:schema xmlns:xsd="http://www.w3.org/2001/XMLSchema" xmlns:wd="urn:com.workday.report/Workers">
  <xsd:element name="Report_Data" type="wd:Report_DataType"/>
  <xsd:complexType name="Report_EntryType"><xsd:sequence>${elements.join('')}</xsd:sequence></xsd:complexType>
</xsd:schema>`;
}

/** The REST list says nothing of employment status. */
export function restWorker(worker: WorkdayWorker, workersUrl: string): Record<string, unknown> {
  const { name, email, title, department } = worker;
  return {
    id: widOf(worker),
    descriptor: name,
    href: `${workersUrl}/${widOf(worker)}`,
    primaryWorkEmail: email,
    businessTitle: title,
    primarySupervisoryOrganization: department && { id: widOf({ employeeId: department }), descriptor: department },
  };
}
