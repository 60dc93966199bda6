<?xml version="1.0" encoding="UTF-8"?>
<presence xmlns="urn:ietf:params:xml:ns:pidf" xmlns:fa="urn:3gpp:ns:mcpttPresInfoFA:1.0"
          entity="sip:alice@example.org">
  <tuple id="urn:uuid:6f1d0c52-8a47-4b1e-9c3d-2e5a7b90f418">
    <status>
      <fa:functionalAlias functionalAliasID="sip:driver-42@rail.example.org"/>
      <fa:functionalAlias functionalAliasID="sip:driver-42@RAIL.example.org" expires="soon"/>
      <fa:functionalAlias/>
    </status>
  </tuple>
</presence>
