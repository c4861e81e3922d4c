<PAMDataset>
  <PAMRasterBand band="1">
    <Metadata>
<<<<<<< HEAD
      <MDI key="STATISTICS_MAXIMUM">-3.1293567575563</MDI>
      <MDI key="STATISTICS_MEAN">-9.3165219863245</MDI>
      <MDI key="STATISTICS_MINIMUM">-24.502826699663</MDI>
      <MDI key="STATISTICS_STDDEV">5.6525756435699</MDI>
=======
      <MDI key="STATISTICS_MAXIMUM">-0.3</MDI>
      <MDI key="STATISTICS_MEAN">-0.3</MDI>
      <MDI key="STATISTICS_MINIMUM">-0.3</MDI>
      <MDI key="STATISTICS_STDDEV">0</MDI>
>>>>>>> section
      <MDI key="STATISTICS_VALID_PERCENT">100</MDI>
    </Metadata>
  </PAMRasterBand>
</PAMDataset>
