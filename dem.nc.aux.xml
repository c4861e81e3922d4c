<PAMDataset>
  <PAMRasterBand band="1">
    <Metadata>
      <MDI key="STATISTICS_MAXIMUM">3286</MDI>
      <MDI key="STATISTICS_MEAN">210.96527258114</MDI>
      <MDI key="STATISTICS_MINIMUM">-5007</MDI>
      <MDI key="STATISTICS_STDDEV">1647.5763356212</MDI>
    </Metadata>
  </PAMRasterBand>
</PAMDataset>
