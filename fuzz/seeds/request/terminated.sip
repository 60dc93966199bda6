NOTIFY sip:ptt@example.org SIP/2.0
Call-ID: c1
CSeq: 1 NOTIFY
Event: presence
Subscription-State: terminated;reason=probation;retry-after=600
Content-Type: application/pidf+xml

<presence xmlns="urn:ietf:params:xml:ns:pidf" xmlns:m="urn:3gpp:ns:mcpttPresInfo:1.0" entity="sip:kim@example.org">
  <tuple id="urn:uuid:5b1e7c20-3d44-4a9f-8c61-0e2f7a9d4b35"><status><m:affiliation group="sip:yard@example.org" status="noaffiliated"/></status></tuple>
</presence>