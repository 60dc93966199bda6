<presence xmlns="urn:ietf:params:xml:ns:pidf" xmlns:m="urn:3gpp:ns:mcpttPresInfo:1.0" entity="sip:fire-1@example.org">
  <tuple id="sip:alice@example.org">
    <status><m:affiliation client="urn:uuid:6f1d0c52-8a47-4b1e-9c3d-2e5a7b90f418" status="suspended"/></status>
  </tuple>
  <m:p-id>pub-1</m:p-id>
</presence>
