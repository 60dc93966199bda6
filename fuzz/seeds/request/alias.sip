PUBLISH sip:ptt@example.org SIP/2.0
Call-ID: c1
CSeq: 1 PUBLISH
Event: presence
Expires: 0
Content-Type: multipart/mixed;boundary=b1

--b1
Content-Type: application/vnd.3gpp.mcptt-info+xml

<mcpttinfo xmlns="urn:3gpp:ns:mcpttInfo:1.0"><mcptt-Params><mcptt-request-uri type="Normal"><mcpttURI>sip:pilot-3@example.org</mcpttURI></mcptt-request-uri><mcptt-calling-user-id type="Normal"><mcpttURI>sip:kim@example.org</mcpttURI></mcptt-calling-user-id></mcptt-Params></mcpttinfo>
--b1
Content-Type: application/pidf+xml

<presence xmlns="urn:ietf:params:xml:ns:pidf" xmlns:f="urn:3gpp:ns:mcpttPresInfoFA:1.0" entity="sip:pilot-3@example.org">
  <tuple id="sip:kim@example.org"><status></status></tuple><f:p-id-fa>p</f:p-id-fa>
</presence>
--b1--
