PUBLISH sip:ptt@example.org SIP/2.0
Call-ID: c1
CSeq: 1 PUBLISH
Event: presence
Expires: 4294967295
Content-Type: multipart/mixed;boundary=b1

--b1
Content-Type: application/vnd.3gpp.mcptt-info+xml

<mcpttinfo xmlns="urn:3gpp:ns:mcpttInfo:1.0"><mcptt-Params><mcptt-request-uri type="Encrypted"><EncryptedData xmlns="http://www.w3.org/2001/04/xmlenc#" Type="http://www.w3.org/2001/04/xmlenc#Content"><EncryptionMethod Algorithm="http://www.w3.org/2009/xmlenc11#aes128-gcm"/><KeyInfo xmlns="http://www.w3.org/2000/09/xmldsig#"><KeyName>IAAAAQ==</KeyName></KeyInfo><CipherData><CipherValue>OLTmUuRNp/I3DZ4maDndrKU05q9UHjgfr48IpPgfzdWlVL7CAtylfWpy90bPKJmqafyUtiaryN4keFyfhBOrzrzGluA=</CipherValue></CipherData></EncryptedData></mcptt-request-uri></mcptt-Params></mcpttinfo>
--b1
Content-Type: application/pidf+xml

<presence xmlns="urn:ietf:params:xml:ns:pidf" xmlns:m="urn:3gpp:ns:mcpttPresInfo:1.0" entity="sip:8fJwvDktzb0TaAdBvjG2NaK92aFuhbI5JX6CP9aqjHHMD4g=;iv=EegYGPjJnV1dmDGV;key-id=IAAAAQ==;alg=128-aes-gcm@mc1-encryption.3gppnetwork.org">
  <tuple id="urn:uuid:5b1e7c20-3d44-4a9f-8c61-0e2f7a9d4b35"><status><m:affiliation group="sip:ZfIYhEUSa3gX3z5c3lv2lfgcmbRJO6I/QN6KtMAOdxKwxwAM;iv=DicTZVCko6bQf1wM;key-id=IAAAAQ==;alg=128-aes-gcm@mc1-encryption.3gppnetwork.org"/><m:affiliation group="sip:uTXHArpuprDubmLS1SWNFCUxZgQFDOR1Bn2A3yrqE6bowp5Zcg==;iv=My+LEiQIP9IrkC+J;key-id=IAAAAQ==;alg=128-aes-gcm@mc1-encryption.3gppnetwork.org"/></status></tuple><m:p-id>p</m:p-id>
</presence>
--b1--
