<signatures xmlns="urn:3gpp:ns:mcpttSignedDoc:1.0"><ds:Signature xmlns:ds="http://www.w3.org/2000/09/xmldsig#" Id="signature0"><ds:SignedInfo>
  <ds:CanonicalizationMethod Algorithm='http://www.w3.org/TR/2001/REC-xml-c14n-20010315' ></ds:CanonicalizationMethod>
  <ds:SignatureMethod Algorithm="http://www.w3.org/2001/04/xmldsig-more#hmac-sha256"></ds:SignatureMethod>
  <ds:Reference URI="cid:p0@example.org" Id="r0"><ds:DigestMethod Algorithm="http://www.w3.org/2001/04/xmlenc#sha256"/><ds:DigestValue>Lqm5g1RAx1rF/QfqacyuwAEUhtJds620fuTdb5NKo9Q=</ds:DigestValue></ds:Reference>
  </ds:SignedInfo><ds:SignatureValue>bpouHUg/vGyDvXqUJHpp6vZzOx/HGQqmAflOJpbmRh4=</ds:SignatureValue><ds:KeyInfo><ds:KeyName>IAAAAQ==</ds:KeyName></ds:KeyInfo></ds:Signature><ds:Signature xmlns:ds="http://www.w3.org/2000/09/xmldsig#" Id="signature1"><ds:SignedInfo>
  <ds:CanonicalizationMethod Algorithm='http://www.w3.org/TR/2001/REC-xml-c14n-20010315' ></ds:CanonicalizationMethod>
  <ds:SignatureMethod Algorithm="http://www.w3.org/2001/04/xmldsig-more#hmac-sha256"></ds:SignatureMethod>
  <ds:Reference URI="cid:p1@example.org" Id="r1"><ds:DigestMethod Algorithm="http://www.w3.org/2001/04/xmlenc#sha256"/><ds:DigestValue>a7PpiOaRmRXAaXfC/7CGMzNLoGrAoyP7Sv9ghhz1vGk=</ds:DigestValue></ds:Reference>
  </ds:SignedInfo><ds:SignatureValue>KtqIkfc4oAn131bsM6UoaEtbdTq6BXYFLVOEJOdiCrU=</ds:SignatureValue><ds:KeyInfo><ds:KeyName>IAAAAQ==</ds:KeyName></ds:KeyInfo></ds:Signature></signatures>