// A made-up company, with a case on each side of every example policy.
import type { OktaOrg } from './doubles/okta/org.ts';
import type { WorkdayWorker } from './doubles/workday/shapes.ts';

const SECURITY_TRAINING = 'Security Training';

interface Person {
  name: string;
  title: string;
  department: string;
  city: string;
  manager?: string;
  /** Besides Everyone and the department's group. */
  groups?: string[];
  lacksMfa?: boolean;
  /** Text, as a Workday report has it. */
  clearance: string;
  certifications?: string[];
  standing?: 'on leave' | 'terminated' | 'suspended' | 'not in Workday';
}

/** By Okta's user id. */
const PEOPLE: Record<string, Person> = {
  u1: { name: 'Farah Haddad', title: 'Chief Executive', department: 'Management', city: 'London', clearance: '5' },
  u2: {
    name: 'Goro Sato',
    title: 'Finance Director',
    department: 'Finance',
    city: 'London',
    manager: 'u1',
    groups: ['Payments'],
    clearance: '4',
  },
  u3: {
    name: 'Chidi Okafor',
    title: 'Engineering Director',
    department: 'Engineering',
    city: 'Lisbon',
    manager: 'u1',
    groups: ['Security'],
    clearance: '4',
    certifications: [SECURITY_TRAINING, 'CISSP'],
  },
  u4: {
    name: 'Kavya Rao',
    title: 'Senior Engineer',
    department: 'Engineering',
    city: 'Lisbon',
    manager: 'u3',
    clearance: '3',
    certifications: [SECURITY_TRAINING],
  },
  // Rego holds "1" >= 3 to be true, so this clearance must arrive as a number.
  u5: {
    name: 'Emil Novak',
    title: 'Engineer',
    department: 'Engineering',
    city: 'New York',
    manager: 'u4',
    lacksMfa: true,
    clearance: '1',
    certifications: [SECURITY_TRAINING],
  },
  // And this one must not arrive at all.
  u6: {
    name: 'Bo Lind',
    title: 'Engineer',
    department: 'Engineering',
    city: 'London',
    manager: 'u4',
    clearance: 'n/a',
    certifications: [SECURITY_TRAINING],
  },
  u7: {
    name: 'Ana Reis',
    title: 'Controller',
    department: 'Finance',
    city: 'Lisbon',
    manager: 'u2',
    groups: ['Payments'],
    clearance: '3',
    certifications: ['CPA'],
  },
  u8: {
    name: 'Hana Silva',
    title: 'Engineer',
    department: 'Engineering',
    city: 'Lisbon',
    manager: 'u3',
    clearance: '3',
    certifications: [SECURITY_TRAINING],
    standing: 'on leave',
  },
  // HR knows that he has left, and Okta does not yet.
  u9: {
    name: 'Jon Berg',
    title: 'Engineer',
    department: 'Engineering',
    city: 'New York',
    manager: 'u3',
    clearance: '4',
    certifications: [SECURITY_TRAINING],
    standing: 'terminated',
  },
  u10: {
    name: 'Dara Quinn',
    title: 'Account Executive',
    department: 'Sales',
    city: 'New York',
    manager: 'u1',
    clearance: '2',
    standing: 'suspended',
  },
  u11: {
    name: 'Noor Amin',
    title: 'Sales Contractor',
    department: 'Sales',
    city: 'London',
    manager: 'u1',
    lacksMfa: true,
    clearance: '',
    standing: 'not in Workday',
  },
};

const GROUPS: Record<string, string> = {
  Payments: 'Pays suppliers',
  Engineering: 'Builds and deploys the product',
  Finance: 'Keeps the books',
  Sales: 'Talks to customers',
  Security: 'Answers incidents',
  Management: 'Runs the company',
};

export const DATABASE_TABLES = ['documents', 'resources'];

export const DATABASE_SETUP = `
  CREATE TABLE documents (
    id text PRIMARY KEY, title text NOT NULL, owner_id text NOT NULL, required_clearance integer NOT NULL
  );
  COMMENT ON COLUMN documents.owner_id IS 'The Okta user who owns the document';
  INSERT INTO documents VALUES
    ('d1', 'Staff handbook', 'u1', 1),
    ('d2', 'Quarterly forecast', 'u7', 3),
    ('d3', 'Incident review', 'u4', 3),
    ('d4', 'Acquisition plan', 'u2', 5),
    ('d5', 'Sales pipeline', 'u10', 2);

  CREATE TABLE resources (
    id text PRIMARY KEY, name text NOT NULL, owner_id text NOT NULL,
    environment text NOT NULL, classification text NOT NULL
  );
  INSERT INTO resources VALUES
    ('r1', 'Payments service', 'u4', 'production', 'confidential'),
    ('r2', 'Build cluster', 'u5', 'staging', 'internal'),
    ('r3', 'Key vault', 'u3', 'production', 'restricted');
`;

function emailOf({ name }: Person): string {
  return `${name.split(' ')[0]?.toLowerCase()}@corp.example`;
}

function employeeIdOf(userId: string): string {
  return `E${userId.slice(1).padStart(4, '0')}`;
}

export function populateOkta(org: OktaOrg): void {
  org.createGroup({ id: 'g0', name: 'Everyone', description: 'All users', type: 'BUILT_IN' });
  const groupIds = new Map(
    Object.entries(GROUPS).map(([name, description], index) => [
      name,
      org.createGroup({ id: `g${index + 1}`, name, description }).id,
    ]),
  );
  for (const [id, person] of Object.entries(PEOPLE)) {
    const { title, department, city, manager = null, groups = [] } = person;
    const [firstName = '', lastName = ''] = person.name.split(' ');
    org.createUser({
      id,
      status: person.standing === 'suspended' ? 'SUSPENDED' : 'ACTIVE',
      profile: { email: emailOf(person), firstName, lastName, title, department, city, managerId: manager },
      groups: [department, ...groups].flatMap((name) => groupIds.get(name) ?? []),
    });
    if (!person.lacksMfa) org.setFactors(id, [{ factorType: 'webauthn', status: 'ACTIVE' }]);
  }
}

export function workdayWorkers(): WorkdayWorker[] {
  return Object.entries(PEOPLE)
    .filter(([, person]) => person.standing !== 'not in Workday')
    .map(([id, person]) => ({
      employeeId: employeeIdOf(id),
      name: person.name,
      email: emailOf(person),
      title: person.title,
      department: person.department,
      managerId: person.manager && employeeIdOf(person.manager),
      active: person.standing !== 'terminated',
      onLeave: person.standing === 'on leave',
      hireDate: '2021-03-01',
      terminationDate: person.standing === 'terminated' ? '2024-06-28' : undefined,
      certifications: person.certifications,
      columns: { Clearance_Level: person.clearance, Location: person.city },
    }));
}
