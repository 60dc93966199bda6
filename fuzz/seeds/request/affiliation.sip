PUBLISH sip:ptt@example.org SIP/2.0
Call-ID: c1
CSeq: 1 PUBLISH
Event: presence
Expires: 4294967295
Content-Type: multipart/mixed;boundary=b1

--b1
Content-Type: application/vnd.3gpp.mcptt-info+xml

<mcpttinfo xmlns="urn:3gpp:ns:mcpttInfo:1.0"><mcptt-Params><mcptt-request-uri type="Normal"><mcpttURI>sip:kim@example.org</mcpttURI></mcptt-request-uri></mcptt-Params></mcpttinfo>
--b1
Content-Type: application/pidf+xml

<presence xmlns="urn:ietf:params:xml:ns:pidf" xmlns:m="urn:3gpp:ns:mcpttPresInfo:1.0" entity="sip:kim@example.org">
  <tuple id="urn:uuid:5b1e7c20-3d44-4a9f-8c61-0e2f7a9d4b35"><status><m:affiliation group="sip:yard@example.org"/></status></tuple><m:p-id>p1</m:p-id>
</presence>
--b1--
