<?xml version="1.0" encoding="UTF-8"?>
<presence xmlns="urn:ietf:params:xml:ns:pidf" xmlns:mcpttPI10="urn:3gpp:ns:mcpttPresInfo:1.0" entity="sip:fire-1@mcptt.example.org">
  <tuple id="sip:alice@mcptt.example.org">
    <status>
      <mcpttPI10:affiliation client="urn:uuid:6f1d0c52-8a47-4b1e-9c3d-2e5a7b90f418" expires="2031-03-04T05:06:07Z"/>
      <mcpttPI10:functionalAlias functionalAliasID="sip:commander@mcptt.example.org" expires="2031-03-04T05:06:07Z"/>
    </status>
  </tuple>
  <tuple id="sip:bob@mcptt.example.org">
    <status>
      <mcpttPI10:affiliation client="urn:uuid:b2c94e07-51d3-4f68-a0be-7d13c8e6a925" expires="2031-03-04T05:06:07Z"/>
    </status>
  </tuple>
  <mcpttPI10:groupStatus ModifiedBy="sip:alice@mcptt.example.org">emergency</mcpttPI10:groupStatus>
  <mcpttPI10:additionalData groupBroadcastAlias="sip:all-crews@mcptt.example.org" groupRegroupAlias="sip:sector-2@mcptt.example.org" groupCallOngoing="true"/>
</presence>
