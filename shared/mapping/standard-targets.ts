import type { RuleType } from './contract.ts';

export interface StandardTarget {
  /** What sources call it, best first, in lower case and without separators. */
  names: string;
  type?: RuleType;
}

/** The targets that let one policy work on every source. */
export const STANDARD_TARGETS: Record<'user' | 'resource' | 'api', Record<string, StandardTarget>> = {
  user: {
    id: { names: 'id userid sysid employeeid workerid entryuuid objectguid' },
    email: { names: 'email mail emailaddress workemail primaryemail primaryworkemail emailwork' },
    username: { names: 'username login userprincipalname samaccountname uid loginname' },
    name: { names: 'name displayname fullname preferredname legalname cn' },
    first_name: { names: 'firstname givenname forename legalfirstname' },
    last_name: { names: 'lastname surname familyname sn legallastname' },
    department: { names: 'department departmentname dept supervisoryorganization ou' },
    title: { names: 'title jobtitle businesstitle position' },
    manager: { names: 'managerid manager manageremployeeid manageremail reportsto reportstoid supervisorid' },
    roles: { names: 'roles role rolenames', type: 'array' },
    groups: { names: 'groups groupnames', type: 'array' },
    permissions: { names: 'permissions entitlements privileges', type: 'array' },
    mfa_enabled: { names: 'mfaenabled mfa mfaenrolled twofactorenabled enablemultifactorauthn', type: 'boolean' },
    clearance_level: { names: 'clearancelevel clearance securityclearance securityclearancelevel', type: 'number' },
    employment_status: { names: 'employmentstatus employeestatus workerstatus' },
    hire_date: { names: 'hiredate employeehiredate dateofhire startdate', type: 'date' },
    location: { names: 'location officelocation worklocation office physicaldeliveryofficename city' },
    cost_center: { names: 'costcenter costcentre costcentercode' },
    certifications: { names: 'certifications certification certificates', type: 'array' },
    metadata: { names: 'metadata appmetadata', type: 'object' },
  },
  resource: {
    id: { names: 'id resourceid sysid uuid' },
    name: { names: 'name resourcename title displayname' },
    type: { names: 'type resourcetype kind sysclassname category' },
    owner_id: { names: 'ownerid owner ownedby owneruserid' },
    owner_email: { names: 'owneremail' },
    sensitivity: { names: 'sensitivity sensitivitylevel' },
    classification: { names: 'classification dataclassification' },
    environment: { names: 'environment env stage' },
    region: { names: 'region awsregion' },
    compliance_tags: { names: 'compliancetags compliance', type: 'array' },
    status: { names: 'status state operationalstatus' },
    created_at: { names: 'createdat created createddate createdon syscreatedon', type: 'datetime' },
    updated_at: { names: 'updatedat updated modifiedat lastmodifieddate lastmodified sysupdatedon', type: 'datetime' },
    metadata: { names: 'metadata', type: 'object' },
  },
  api: {
    path: { names: 'path' },
    method: { names: 'method' },
    operation_id: { names: 'operationid' },
    security: { names: 'security' },
    parameters: { names: 'parameters' },
    rate_limit: { names: 'ratelimit xratelimit' },
    deprecated: { names: 'deprecated', type: 'boolean' },
  },
};
