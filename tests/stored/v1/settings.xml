<?xml version="1.0" encoding="UTF-8"?>
<poc-settings xmlns="urn:oma:params:xml:ns:poc:poc-settings" xmlns:mcs10Set="urn:3gpp:mcsSettings:1.0">
  <entity id="urn:uuid:6f1d0c52-8a47-4b1e-9c3d-2e5a7b90f418">
    <am-settings>
      <answer-mode>automatic</answer-mode>
    </am-settings>
    <mcs10Set:selected-user-profile-index>
      <mcs10Set:user-profile-index>1</mcs10Set:user-profile-index>
    </mcs10Set:selected-user-profile-index>
    <mcs10Set:multiplex-support>true</mcs10Set:multiplex-support>
  </entity>
</poc-settings>
