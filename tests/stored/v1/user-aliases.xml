<?xml version="1.0" encoding="UTF-8"?>
<presence xmlns="urn:ietf:params:xml:ns:pidf" xmlns:mcpttPIFA10="urn:3gpp:ns:mcpttPresInfoFA:1.0" entity="sip:alice@mcptt.example.org">
  <tuple id="urn:uuid:6f1d0c52-8a47-4b1e-9c3d-2e5a7b90f418">
    <status>
      <mcpttPIFA10:functionalAlias functionalAliasID="sip:driver-42@rail.example.org" status="take-over-possible" expires="2031-03-04T05:06:07Z"/>
      <mcpttPIFA10:take-over>true</mcpttPIFA10:take-over>
    </status>
  </tuple>
  <mcpttPIFA10:p-id-fa>pub-2</mcpttPIFA10:p-id-fa>
</presence>
