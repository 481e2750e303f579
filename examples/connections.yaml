connections:
  - name: Directory
    provider: okta
    sync_enabled: true
    sync_frequency: 15min
    configuration:
      domain: ${OKTA_DOMAIN}
    credentials:
      api_token: ${OKTA_API_TOKEN}
      webhook_secret: ${OKTA_WEBHOOK_SECRET}
    mappings:
      users:
        user.team: profile.department
        user.clearance_level: { source: profile.clearance, type: number }

  - name: HR
    provider: workday
    configuration:
      report_url: ${WORKDAY_REPORT_URL}
      id_field: Employee_ID
      correlate: { connection: Directory, local: email, remote: email }
    credentials:
      username: ${WORKDAY_USERNAME}
      password: ${WORKDAY_PASSWORD}
