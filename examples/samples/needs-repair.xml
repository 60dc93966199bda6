<?xml version="1.0" encoding="UTF-8"?>
<presence xmlns="urn:ietf:params:xml:ns:pidf" xmlns:m="urn:3gpp:ns:mcpttPresInfo:1.0"
          entity="sip:alice@example.org">
  <tuple id="radio-7">
    <status>
      <m:affiliation group="sip:fire-1@example.org" status="Affiliated"/>
    </status>
  </tuple>
</presence>
