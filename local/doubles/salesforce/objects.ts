export interface FieldDefinition {
  name: string;
  type: string;
  referenceTo?: string;
  relationshipName?: string;
  compoundFieldName?: string;
  filterable?: boolean;
}

export interface ObjectDefinition {
  name: string;
  keyPrefix: string;
  deletable: boolean;
  fields: FieldDefinition[];
}

function typed(type: string, names: string): FieldDefinition[] {
  return names.split(' ').map((name) => ({ name, type }));
}

function lookup(relationshipName: string, referenceTo: string): FieldDefinition {
  return { name: `${relationshipName}Id`, type: 'reference', referenceTo, relationshipName };
}

function address(prefix: string): FieldDefinition[] {
  const name = `${prefix}Address`;
  const parts = ['City', 'Country'].map((part) => ({ name: prefix + part, type: 'string', compoundFieldName: name }));
  return [{ name, type: 'address' }, ...parts];
}

const IDENTITY = [...typed('id', 'Id'), ...typed('string', 'Name')];
const STAMPS = typed('datetime', 'CreatedDate LastModifiedDate SystemModstamp');

/** An object with an owner and a recycle bin, as every custom object is. */
export function ownedObject(name: string, keyPrefix: string, fields: FieldDefinition[]): ObjectDefinition {
  const system = [...IDENTITY, ...typed('boolean', 'IsDeleted'), lookup('Owner', 'User'), ...STAMPS];
  return { name, keyPrefix, deletable: true, fields: [...system, ...fields] };
}

export function standardObjects(): ObjectDefinition[] {
  const user = [
    ...IDENTITY,
    ...typed('string', 'Username FirstName LastName Department Title'),
    ...typed('email', 'Email'),
    ...typed('picklist', 'UserType'),
    ...typed('boolean', 'IsActive'),
    lookup('Manager', 'User'),
    lookup('Profile', 'Profile'),
    lookup('UserRole', 'UserRole'),
    ...STAMPS,
  ];
  const login = [
    ...typed('id', 'Id'),
    lookup('User', 'User'),
    ...typed('boolean', 'IsFrozen'),
    ...typed('datetime', 'LastModifiedDate'),
  ];
  return [
    { name: 'User', keyPrefix: '005', deletable: false, fields: user },
    { name: 'UserLogin', keyPrefix: '0Yw', deletable: false, fields: login },
    { name: 'Profile', keyPrefix: '00e', deletable: true, fields: [...IDENTITY, ...STAMPS] },
    { name: 'UserRole', keyPrefix: '00E', deletable: true, fields: [...IDENTITY, ...STAMPS] },
    ownedObject('Account', '001', [
      ...typed('picklist', 'Type Industry'),
      ...typed('currency', 'AnnualRevenue'),
      lookup('Parent', 'Account'),
      ...address('Billing'),
    ]),
    ownedObject('Contact', '003', [
      ...typed('string', 'Title Department'),
      ...typed('email', 'Email'),
      lookup('Account', 'Account'),
      ...address('Mailing'),
    ]),
  ];
}
