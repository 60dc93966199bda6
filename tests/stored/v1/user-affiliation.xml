<?xml version="1.0" encoding="UTF-8"?>
<presence xmlns="urn:ietf:params:xml:ns:pidf" xmlns:mcpttPI10="urn:3gpp:ns:mcpttPresInfo:1.0" entity="sip:alice@mcptt.example.org">
  <tuple id="urn:uuid:6f1d0c52-8a47-4b1e-9c3d-2e5a7b90f418">
    <status>
      <mcpttPI10:affiliation group="sip:fire-1@mcptt.example.org" status="affiliated" expires="2031-03-04T05:06:07Z"/>
      <mcpttPI10:affiliation group="sip:fire-2@mcptt.example.org" status="affiliating"/>
    </status>
  </tuple>
  <mcpttPI10:p-id>pub-1</mcpttPI10:p-id>
</presence>
