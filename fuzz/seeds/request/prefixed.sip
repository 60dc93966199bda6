03-04 05:06:07.100 812-812 I/radio: PUBLISH sip:ptt@example.org SIP/2.0
03-04 05:06:07.101 812-812 I/radio: Call-ID: c1
03-04 05:06:07.102 812-812 I/radio: CSeq: 1 PUBLISH
03-04 05:06:07.103 812-812 I/radio: Event: presence
03-04 05:06:07.104 812-812 I/radio: Expires: 4294967295
03-04 05:06:07.105 812-812 I/radio: Content-Type: multipart/mixed;boundary=b1
03-04 05:06:07.106 812-812 I/radio: Content-Length: 573
03-04 05:06:07.107 812-812 I/radio: 
03-04 05:06:07.108 812-812 I/radio: --b1
03-04 05:06:07.109 812-812 I/radio: Content-Type: application/vnd.3gpp.mcptt-info+xml
03-04 05:06:07.110 812-812 I/radio: 
03-04 05:06:07.111 812-812 I/radio: <mcpttinfo xmlns="urn:3gpp:ns:mcpttInfo:1.0"><mcptt-Params><mcptt-request-uri type="Normal"><mcpttURI>sip:kim@example.org</mcpttURI></mcptt-request-uri></mcptt-Params></mcpttinfo>
03-04 05:06:07.112 812-812 I/radio: --b1
03-04 05:06:07.113 812-812 I/radio: Content-Type: application/pidf+xml
03-04 05:06:07.114 812-812 I/radio: 
03-04 05:06:07.115 812-812 I/radio: <presence xmlns="urn:ietf:params:xml:ns:pidf" xmlns:m="urn:3gpp:ns:mcpttPresInfo:1.0" entity="sip:kim@example.org">
03-04 05:06:07.116 812-812 I/radio:   <tuple id="urn:uuid:5b1e7c20-3d44-4a9f-8c61-0e2f7a9d4b35"><status><m:affiliation group="sip:yard@example.org"/></status></tuple><m:p-id>p1</m:p-id>
03-04 05:06:07.117 812-812 I/radio: </presence>
03-04 05:06:07.118 812-812 I/radio: --b1--
03-04 05:06:07.119 812-812 I/radio: 
