<?xml version="1.0" encoding="UTF-8"?>
<presence xmlns="urn:ietf:params:xml:ns:pidf" xmlns:mcpttPIFA10="urn:3gpp:ns:mcpttPresInfoFA:1.0" entity="sip:driver-42@rail.example.org">
  <tuple id="sip:driver-42@rail.example.org">
    <status>
      <mcpttPIFA10:functionalAlias user="sip:alice@mcptt.example.org" expires="2031-03-04T05:06:07Z"/>
    </status>
  </tuple>
  <mcpttPIFA10:p-id-fa>pub-2</mcpttPIFA10:p-id-fa>
</presence>
