import type { Rules } from '../../mapping/contract.ts';
import type { Template } from '../contract.ts';

export const template: Template = {
  name: 'Workday',
  description: 'Employees and whether they still work here, from a Workday custom report or the REST list of workers.',
  connectionType: 'hr',
  authMethods: ['basic', 'oauth'],
  defaultConfiguration: { id_field: 'Employee_ID' },
  defaultSyncFrequency: 'hourly',
  supportsIncrementalSync: false,
  sampleFields: [
    { name: 'Employee_ID', type: 'string', description: 'The id of the worker', example: '00210' },
    { name: 'Email_-_Work', type: 'string', description: 'Work e-mail address', example: 'ana@corp.example' },
    { name: 'Active', type: 'string', description: '1 while employed, otherwise 0', example: '1' },
    { name: 'On_Leave', type: 'string', description: '1 during a leave of absence', example: '0' },
    { name: 'Hire_Date', type: 'date', description: 'The latest hire date', example: '2021-03-01' },
    { name: 'Clearance_Level', type: 'string', description: 'Security clearance, in digits', example: '3' },
    { name: 'Certifications', type: 'string', description: 'Joined by semicolons', example: 'CISSP; CISM' },
  ],
};

// A report's columns are named by its author, so each rule tries the usual names. Other columns, which
// may hold pay or a home address, are published only through a rule.
export const employeeRules: Rules = {
  employee_id: { source: ['Employee_ID', 'Employee_Id', 'employeeId', 'employee_id'], type: 'string' },
  'user.email': {
    source: [
      'Email_-_Work',
      'Email_-_Primary_Work',
      'Primary_Work_Email',
      'primaryWorkEmail',
      'Work_Email',
      'work_email',
      'workEmail',
      'Email_Address',
      'email_address',
      'Email',
      'email',
    ],
  },
  'user.username': { source: ['User_Name', 'Username', 'userName', 'username'] },
  'user.name': {
    source: [
      'Preferred_Name',
      'Full_Name',
      'fullName',
      'full_name',
      'Legal_Name',
      'Employee_Name',
      'Name',
      'name',
      'Worker',
      'descriptor',
    ],
  },
  'user.first_name': { source: ['First_Name', 'Legal_Name_-_First_Name', 'firstName', 'first_name'] },
  'user.last_name': { source: ['Last_Name', 'Legal_Name_-_Last_Name', 'lastName', 'last_name'] },
  'user.title': { source: ['Business_Title', 'businessTitle', 'Job_Title', 'jobTitle', 'job_title', 'Title', 'title'] },
  'user.department': {
    source: ['Department', 'department', 'Supervisory_Organization', 'primarySupervisoryOrganization.descriptor'],
  },
  'user.manager': { source: ['Manager_ID', 'Manager_Employee_ID', 'managerId', 'manager_id'], type: 'string' },
  'user.roles': { source: 'Roles_group.Role', type: 'array' },
  'user.location': { source: ['Location', 'location.descriptor', 'location'], type: 'string' },
  'user.cost_center': { source: ['Cost_Center', 'costCenter', 'cost_center'], type: 'string' },
  'user.hire_date': { source: ['Hire_Date', 'hireDate', 'hire_date'], type: 'date' },
  'user.employment_status': 'derived.employment_status',
  'user.clearance_level': {
    source: ['Clearance_Level', 'Security_Clearance_Level', 'Security_Clearance', 'clearanceLevel', 'clearance_level'],
    type: 'number',
  },
  'user.certifications': { source: 'derived.certifications', type: 'array' },
  worker_type: { source: ['Worker_Type', 'workerType.descriptor', 'workerType', 'worker_type'], type: 'string' },
};
