<presence xmlns="urn:ietf:params:xml:ns:pidf" xmlns:x="urn:x" x:a="x:b"><note xml:lang="en">a &amp; <![CDATA[<b>]]><x:c/></note><!-- c --><x:d xmlns="urn:y" e='&#9;'>f<g xmlns=""/>
</x:d><?p q?></presence>
