/** The same two channels as other programs keep them: narrow FM on 145.5 MHz, and the upper sideband of 14.2 MHz. */
export const PROGRAM_LISTS = {
  CHIRP: `Location,Name,Frequency,Duplex,Offset,Tone,rToneFreq,Mode,TStep,Comment
0,Calling,145.500000,,0.600000,,88.5,NFM,12.50,
1,,0.000000,,0.000000,,88.5,FM,5.00,
2,R&R,14.200000,,0.000000,,88.5,USB,1.00,"a, b"
`,
  'CHIRP, saved again by a German Excel':
    'Location;Name;Frequency;Duplex;Mode\n0;Calling;145,5;;NFM\n1;R&R;14,2;;USB\n',
  'CHIRP, with its columns moved and retyped':
    'frequency, name, mode, duplex, location\n145.5, Calling, NFM, , 0\n14.2, R&R, USB, , 1\n',
  RadioReference: `"Frequency Output","Frequency Input","FCC Callsign",Description,"Alpha Tag",Mode,Tag
145.500000,0.00000,,"Calling channel",Calling,FMN,Ham
14.200000,0.00000,,R&R,,USB,Ham
`,
  gqrx: `# Tag name          ;  color
${'Untagged            ; #c0c0c0\n'.repeat(25)}
# Frequency ; Name                     ; Modulation          ;  Bandwidth; Tags
   145500000; Calling                  ; Narrow FM           ;      12500; Ham,Untagged
    14200000; R&R                      ; USB                 ;       3000; Ham
`,
  'SDR++': JSON.stringify({
    lists: {
      VHF: { bookmarks: { Calling: { bandwidth: 12_500, frequency: 145.5e6, mode: 0 } } },
      Empty: { bookmarks: null },
      HF: { bookmarks: { 'R&R': { bandwidth: 3000, frequency: 14.2e6, mode: 4 } } },
    },
  }),
  'an export of SDR++': '{"bookmarks":{"Calling":{"frequency":145.5e6,"mode":0},"R&R":{"frequency":14.2e6,"mode":4}}}',
  'SDR#': `<?xml version="1.0"?>
<ArrayOfMemoryEntry xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
<MemoryEntry><Name>Calling</Name><Frequency>145500000</Frequency><FilterBandwidth>12500</FilterBandwidth></MemoryEntry>
<MemoryEntry><Name>R&amp;R</Name><Frequency>14200000</Frequency><DetectorType>USB</DetectorType></MemoryEntry>
</ArrayOfMemoryEntry>`,
};
